"""Results whose fields are given by formulae, so that what is read back from them is known exactly."""

import numpy as np

from heatsource import Arc, Goldak, Line
from materials import card
from weldsim import results
from weldsim.case import parse_case, store_case
from weldsim.joint.frames import PipeFrame, PlateFrame
from weldsim.joint.model import Body, Joint, Section
from weldsim.joint.procedure.steps import WeldPass
from weldsim.mesh.bricks import CORNERS, GAUSS, determinants, jacobians, shape
from weldsim.results import load_result
from weldsim.results.history import History, write_step
from weldsim.results.solution import Deformation, Solution
from weldsim.thermal.log import Energy, PassLog, ThermalLog

BORE = 16.0
JOINTS = {
    "plate": 'type = "plate"\nlength = "60 mm"\nwidth = "40 mm"\nthickness = "6 mm"',
    "pipe": 'type = "pipe"\nouter_diameter = "44 mm"\nlength = "40 mm"\nthickness = "6 mm"',
}
HALF = np.array([0, 1, 2, 3.5, 5.5, 8, 11, 15, 20.0])
WHOLE = np.concatenate([-HALF[:0:-1], HALF])


def make_body(kind="plate", *, half=False, section=False, jitter=0.0, across=None, layers=4, bead=None):
    """A graded 60 x 40 x 6 mm plate, or a pipe with that wall and 12 facets. `bead` maps centres to beads."""
    along = np.linspace(0, 60, 7) if kind == "plate" else np.linspace(0, 330, 12)
    if section:
        along = np.array([29.5, 30.5])
    across = (HALF if half else WHOLE) if across is None else across
    weld = np.stack(np.meshgrid(along, across, np.linspace(0, 6, layers + 1), indexing="ij"), axis=-1)
    inner = weld[1:-1, 1:-1, 1:-1]
    inner += np.random.default_rng(1).uniform(-jitter, jitter, inner.shape)
    index = np.arange(weld[..., 0].size).reshape(weld.shape[:3])
    if kind == "pipe" and not section:
        index = np.concatenate([index, index[:1]])
    # Corners 0-3 lie on the near side, as a section's do.
    offsets = ((CORNERS[:, [2, 0, 1]] + 1) / 2).astype(int)
    n = np.array(index.shape) - 1
    cells = np.stack([index[i : i + n[0], j : j + n[1], k : k + n[2]].ravel() for i, j, k in offsets], axis=1)
    frame = PlateFrame() if kind == "plate" else PipeFrame(BORE)
    weld = weld.reshape(-1, 3)
    zeros = np.zeros(len(cells), int)
    beads = zeros if bead is None else bead(*weld[cells].mean(axis=1).T).astype(int)
    return Body(
        kind, frame.to_xyz(weld), cells, beads, zeros, frame, half, Section(30, 1) if section else None
    )


def columns(function, weld):
    return np.column_stack(np.broadcast_arrays(*function(*weld.T), weld[:, 0])[:-1]).astype(float)


def cell_means(body, stress):
    """Cell means, in the mesh's axes, of a linear stress(along, across, height) given in weld axes."""
    corners = body.points[body.cells]
    shares = determinants(jacobians(corners, GAUSS))
    centres = np.einsum("nc,nck->nk", shares @ shape(GAUSS), corners) / shares.sum(axis=1)[:, None]
    weld = body.frame.to_weld(centres)
    if body.kind == "pipe":
        weld[:, 1:] = body.frame.to_weld(body.points)[body.cells].mean(axis=1)[:, 1:]
    matrix = columns(stress, weld)[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    axes = body.frame.axes(centres)
    return np.einsum("nai,nab,nbj->nij", axes, matrix, axes)[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def tent(along, across, height):
    """A peak temperature that melts 7 mm of the top face, 3.5 mm deep."""
    return card("A36").melting_point + 100 * (3.5 - np.abs(across) - (6 - height))


def make_case(kind="plate", extra="", title="Made"):
    return parse_case(
        f'format = 1\ntitle = {title!r}\n[joint]\n{JOINTS[kind]}\n[material]\nname = "A36"\n'
        f'[[pass]]\ncurrent = "100 A"\nvoltage = "20 V"\nefficiency = 0.75\nspeed = "6 mm/s"\n{extra}'
    )


def make_result(
    folder,
    body,
    *,
    stress=None,
    moved=None,
    peak=tent,
    alive=None,
    section_strain=None,
    extra="",
    title="Made",
):
    """Store and reopen a result. Every node rises to its peak at 5 s and then cools by 10 % a second."""
    case = make_case(body.kind, extra, title)
    weld = body.frame.to_weld(body.points)
    path = Line((0, 0, 6), (60, 0, 6)) if body.kind == "plate" else Arc(BORE + 6)
    filler = np.flatnonzero(body.bead)
    reached = path.distance_of(body.points[body.cells[filler]].mean(axis=1))
    crosses = float(path.distance_of(body.points).mean()) if body.section else None
    run = WeldPass("pass 1", 1500.0, 6.0, path, Goldak(3, 3, 3, 6), filler, reached, 1500.0, 0.5, crosses)
    joint = Joint(body, (card("A36"),), (run,))

    times, highest = np.linspace(0, 40, 81), np.maximum(peak(*weld.T), 20.0)
    (folder / "thermal").mkdir(parents=True)
    for step, time in enumerate(times):
        rise = time / 5 if time < 5 else np.exp((5 - time) / 10)
        write_step(folder / "thermal", step, len(highest), [20 + rise * (highest - 20)])
    log = ThermalLog(Energy(arc=15000, convected=9000, radiated=5970), [PassLog("pass 1", 0, 10, 20)])
    history = History(folder / "thermal", times, np.where(body.bead, 10, 0), highest, log, "", True)
    history.commit()

    state = None
    if stress or moved:
        cells = len(body.cells)
        local = columns(moved, weld) if moved else np.zeros_like(weld)
        state = Deformation(
            np.einsum("nij,ni->nj", body.frame.axes(body.points), local),
            cell_means(body, stress) if stress else np.zeros((cells, 6)),
            {"plastic_strain": np.zeros(cells)},
            np.ones(cells, bool) if alive is None else alive(*weld[body.cells].mean(axis=1).T),
            section_strain,
        )
    store_case(case, folder)
    result = results.make_result(case, joint, Solution(history, state), folder)
    results.finish_result(result, result.summary["warnings"])
    return load_result(folder)
