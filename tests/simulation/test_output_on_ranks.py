"""Under MPI the fields pass through rank 0 in blocks, and it never holds those of the whole model."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import meshio
import numpy as np
import pytest

import weldsim
from tests.helpers.coarse_welds import BUTT, LONG, rms
from tests.helpers.memory import with_peak
from tests.helpers.ranks import MPIEXEC
from weldsim.joint import sharing
from weldsim.results.vtk import read_frames
from weldsim.simulation import stressing
from weldsim.simulation.parallel import world
from weldsim.simulation.progress import SaveTimer
from weldsim.system import blocks
from weldsim.thermal.weld import ThermalWeld

pytestmark = [pytest.mark.processes, pytest.mark.skipif(MPIEXEC is None, reason="mpiexec was not found")]

ROWS = 40
#: A short weld on a long plate, whose clamps are released before the run is stopped.
CASE = (
    LONG.replace("groove =", "# ").replace(
        'speed = "9 mm/s"', 'speed = "6 mm/s"\nstart = "5 mm"\nend = "29 mm"'
    )
    + '[[clamp]]\nface = "sides"\nrelease = "6 s"\n[output]\nframes = 4\n[time]\nend = "12 s"\n'
    + "[solver]\nshortcuts = false\nlarge_deflection = true\n"
)


def on_two_ranks(script, *arguments):
    command = [MPIEXEC, "-n", "2", sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=900, cwd=Path(__file__).parents[2])


def stop_after_a_checkpoint(patch, owner, name, has_come):
    """Once the moment has come, let a stage take one more step and save it."""
    step = getattr(owner, name)

    def stepping(stage, *arguments):
        if SaveTimer.due:
            raise InterruptedError
        SaveTimer.due = has_come(stage)
        return step(stage, *arguments)

    patch.setattr(SaveTimer, "due", False)
    patch.setattr(owner, name, stepping)


def watched_run(case, folder):
    """Stop and resume a run in each stage. Rank 0 has a twentieth of the cells, and prints its peaks."""
    comm, peaks = world(), defaultdict(int)
    from mpi4py import MPI

    class Watched(MPI.Intracomm):
        def gather(self, sent, root=0):
            return self.noted(super().gather(sent, root))

        def bcast(self, sent, root=0):
            return self.noted(super().bcast(sent, root))

        def noted(self, received):
            peaks["message"] = max(peaks["message"], len(MPI.pickle.dumps(received)))
            return received

    def watch(owner, name):
        call = getattr(owner, name)

        def watched(*arguments):
            answer, peak = with_peak(call, *arguments)
            peaks[name] = max(peaks[name], peak)
            return answer

        setattr(owner, name, watched)

    MPI.COMM_WORLD, blocks.ROWS = Watched(comm), ROWS
    sharing.partition = lambda cells, *_: (np.arange(len(cells)) >= len(cells) // 20).astype(np.int32)
    watch(stressing.StressStage, "_save")
    watch(stressing, "load_checkpoint")
    watch(stressing, "deformation_of")
    for owner, name, has_come in (
        (ThermalWeld, "step", lambda weld: weld.times[-1] > 2),
        (stressing.StressStage, "_advance", lambda stage: stage.solver.time > 7),
    ):
        with pytest.MonkeyPatch.context() as patch, pytest.raises(InterruptedError):
            stop_after_a_checkpoint(patch, owner, name, has_come)
            weldsim.run(case, folder, resume=True)
    peaks["checkpoint"] = Path(folder, "checkpoint/stress.npz").stat().st_size
    assert weldsim.run(case, folder, resume=True).has_stress
    if comm.rank == 0:
        print(json.dumps(peaks))


def test_rank_0_holds_only_blocks_and_writes_the_result_of_one_rank(tmp_path):
    (case := tmp_path / "case.toml").write_text(CASE)
    script = "import sys, tests.simulation.test_output_on_ranks as t; t.watched_run(*sys.argv[1:])"
    done = on_two_ranks(script, case, tmp_path / "two")
    assert done.returncode == 0, done.stderr
    peaks, two = json.loads(done.stdout), weldsim.load_result(tmp_path / "two")
    print(peaks)
    # The widest row is a tensor at eight Gauss points, with its number.
    assert 0 < peaks["message"] < ROWS * (8 * 6 + 1) * 8 + 1000 < two.deformation.stress.nbytes / 3
    assert 0 < peaks["_save"] < peaks["checkpoint"] / 4
    assert 0 < peaks["load_checkpoint"] < peaks["checkpoint"] / 4
    # The final state has four tensors a cell: the mean stress, and the bending about each axis.
    assert 0 < peaks["deformation_of"] < 4 * two.deformation.stress.nbytes

    one = weldsim.run(case, tmp_path / "one")
    assert rms(two.weld.node_stress, one.weld.node_stress) < 1
    assert two.deformation.displacement == pytest.approx(one.deformation.displacement, abs=1e-3)
    assert two.history.peak_temperature == pytest.approx(one.history.peak_temperature, abs=0.1)
    assert np.abs(two.weld.buckling_mode) == pytest.approx(np.abs(one.weld.buckling_mode), abs=0.02)
    for moment in ("before", "after"):
        first, second = (result.summary["spring_back"][0][moment] for result in (one, two))
        assert second == pytest.approx(first, abs=1e-3)
    first, second = (meshio.read(read_frames(result.folder)[-1][1]) for result in (one, two))
    assert rms(second.cell_data["stress"][0], first.cell_data["stress"][0]) < 1
    assert {path.name for path in two.folder.iterdir()} == {path.name for path in one.folder.iterdir()}


def test_a_disk_that_fills_between_two_blocks_ends_both_ranks_with_one_message(tmp_path):
    script = """
import errno, weldsim.cli, weldsim.system.blocks as blocks
def full(_): raise OSError(errno.ENOSPC, "No space left on device")
blocks.ROWS, blocks.bytes_of = 40, full
weldsim.cli.main()
"""
    (case := tmp_path / "case.toml").write_text(BUTT)
    done = on_two_ranks(script, "run", case, "-o", tmp_path / "out")
    assert done.returncode == 1 and done.stderr.count("No space left") == 1 and "Make room" in done.stderr
