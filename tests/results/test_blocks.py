"""A result is made and read a block at a time: to the same figures, and with no whole field in memory."""

from dataclasses import replace

import meshio
import numpy as np
import pytest

from tests.helpers.made_results import make_body, make_result
from tests.helpers.memory import with_peak
from weldsim.results import TransientWriter, load_result
from weldsim.results.buckling import mode_name
from weldsim.results.recovery import recover_stress
from weldsim.results.solution import Buckling
from weldsim.results.summary import peak_stresses
from weldsim.system import blocks


def stress(x, y, z):
    return 50 + x / 7 + 2 * y + 30 * z, 3 * z - y - x / 9, 5 * z + y + x / 11, y, 7, 3 * z


def moved(x, y, z):
    return x / 1000, -y / 300, y**2 / 500


def shuffled(body):
    """The same body, numbered as badly as an imported mesh may be."""
    random = np.random.default_rng(0)
    nodes, cells = random.permutation(len(body.points)), random.permutation(len(body.cells))
    return replace(body, points=body.points[nodes], cells=np.argsort(nodes)[body.cells[cells]])


@pytest.mark.parametrize("number", [lambda body: body, shuffled])
@pytest.mark.parametrize(
    ("kind", "half", "layers"), [("plate", True, 1), ("plate", False, 3), ("pipe", True, 3)]
)
def test_recovery_does_not_depend_on_the_blocks(tmp_path, monkeypatch, number, kind, half, layers):
    body, random = number(make_body(kind, half=half, layers=layers, jitter=0.2)), np.random.default_rng(1)
    count = len(body.cells)
    alive = body.frame.to_weld(body.points)[body.cells, 0].min(axis=1) > 15
    given = (
        random.normal(size=(count, 6)),
        alive,
        random.uniform(2, 4, count),
        random.normal(size=(count, 3, 6)),
    )
    at_once = recover_stress(body, *given)
    monkeypatch.setattr(blocks, "ROWS", 13)
    assert recover_stress(body, *given, tmp_path) == pytest.approx(at_once, abs=1e-12)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("kind", ["plate", "pipe"])
def test_the_files_do_not_depend_on_the_blocks(tmp_path, monkeypatch, kind):
    def made(name):
        body = make_body(kind, half=True)
        return make_result(tmp_path / name, body, stress=stress, moved=moved, alive=lambda x, y, z: y < 15)

    one = made("one")
    cycles = one.history.series(nodes := np.array([[300, 2], [17, 16]]))
    monkeypatch.setattr(blocks, "ROWS", 17)
    many = made("many")
    assert many.summary == one.summary
    assert np.array_equal(many.history.series(nodes), cycles)
    assert np.array_equal(many.history.temperature(9)[nodes], cycles[9])
    first, second = (meshio.read(result.folder / "residual.vtu") for result in (one, many))
    assert np.array_equal(second.points[second.cells[0].data], first.points[first.cells[0].data])
    for name, values in first.point_data.items():
        assert second.point_data[name] == pytest.approx(values, abs=1e-11)
    assert np.array_equal(second.cell_data["stress"], first.cell_data["stress"])


@pytest.mark.parametrize(
    ("name", "antisymmetric", "mode"),
    [
        ("saddle", False, lambda x, y: (0, (x - 30) ** 2 - y**2)),
        ("bowl", False, lambda x, y: (0, (x - 30) ** 2 + y**2)),
        ("twist", True, lambda x, y: (0, (x - 30) * y)),
        ("waves", False, lambda x, y: (0, np.cos(x * np.pi / 20))),
        ("sideways", True, lambda x, y: ((x - 30) ** 2, y)),
    ],
)
def test_a_mode_is_named_from_all_its_blocks(monkeypatch, name, antisymmetric, mode):
    monkeypatch.setattr(blocks, "ROWS", 13)
    body = make_body(half=True)
    shape = np.column_stack(np.broadcast_arrays(0.0, *mode(*body.points.T[:2])))
    assert mode_name(body, Buckling(1.0, shape, antisymmetric)) == name


def test_no_step_holds_as_much_as_one_stress_field(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "ROWS", 200)
    body = make_body(across=np.linspace(-20, 20, 601), layers=8)
    make_result(tmp_path, body, stress=stress, moved=moved)
    result = load_result(tmp_path)
    weld, loading = with_peak(lambda: result.weld)
    state, line = weld.deformation, np.linspace([25, 3, 0], [25, 3, 6], 20)
    assert result.contains(line).all()  # This builds the boxes round the bricks, which belong to the mesh.
    frames, temperature = TransientWriter(body, tmp_path), result.history.row(-1)
    peaks = {
        "loading": loading,
        "frame": with_peak(frames.add, 0, temperature, state.alive, state.displacement, state.stress)[1],
        "extremes": with_peak(peak_stresses, weld)[1],
        "stress": with_peak(result.stress_at, line)[1],
        "displacement": with_peak(result.displacement_at, line)[1],
        "probes": with_peak(result.temperature_at, line)[1],
    }
    assert {name: peak for name, peak in peaks.items() if peak > state.stress.nbytes} == {}
    assert meshio.read(tmp_path / "transient/00000.vtu").cell_data["stress"][0] == pytest.approx(state.stress)


def test_recovery_holds_less_than_the_fields_that_it_is_given(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "ROWS", 200)
    body = make_body(across=np.linspace(-20, 20, 601), layers=8)
    means, bending = np.ones((len(body.cells), 6)), np.ones((len(body.cells), 3, 6))
    _, peak = with_peak(recover_stress, body, means, body.bead == 0, None, bending, tmp_path)
    assert peak < means.nbytes + bending.nbytes
