"""Carrying a stored weld's stress and temperature onto a cracked mesh."""

from collections.abc import Callable

import numpy as np

from weldsim.errors import InputError
from weldsim.fracture.fe.layout import Layout
from weldsim.fracture.fe.mesh import CrackedMesh
from weldsim.fracture.fe.shape_functions import gauss_rule, jacobians
from weldsim.results import Result
from weldsim.results.chart import rotate
from weldsim.results.locate import Locator
from weldsim.system.arrays import Floats, Mask

_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
#: A field against points (n, 3) of the flat model.
type Carried = Callable[[Floats], Floats]


def weld_stress(result: Result, layout: Layout) -> Carried:
    """Residual stress (n, 3, 3) in the axes of the model as it is bent."""
    axes, senses = layout.weld_axes
    fix = 'Use `fe.residual_as = "face-traction"`, which needs the crack\'s plane alone'

    def in_flat_axes(flat: Floats) -> Floats:
        xyz = result.body.frame.to_xyz(_in_metal(result.contains, layout, flat, fix))
        own = result.body.frame.axes(xyz)[:, axes] * senses[:, None]
        return rotate(result.tensor_at(xyz), own)[:, _MATRIX]

    def stress(flat: Floats) -> Floats:
        tensor = _reduced(layout, in_flat_axes, flat, np.outer([1, -1, 1], [1, -1, 1]))
        if layout.idealisation != "3d":
            tensor[:, :2, 2] = tensor[:, 2, :2] = 0
        turn = layout.bent_axes(flat)
        return turn @ tensor @ turn.swapaxes(1, 2)

    return stress


def weld_temperature(result: Result | None, layout: Layout, time: float) -> Carried:
    """Temperature (n,) at ``time``, linear between the stored steps."""
    if result is None or not result.has_weld:
        raise InputError(
            "`fe.temperature.time` needs a simulated weld. Add a [[pass]], or give `faces` instead"
        )
    history, times = result.history, result.history.times
    if time > times[-1]:
        raise InputError(
            f"`fe.temperature.time` is {time:g} s, but the stored weld ends at {times[-1]:.4g} s"
        )
    position = float(np.interp(time, times, np.arange(len(times))))
    before, share = int(position), position % 1

    rows = history.row(before), history.row(before + (share > 0))
    born = Locator(result.body, history.alive(before))

    def at_points(flat: Floats) -> Floats:
        fix = f"At {time:g} s it may not yet be welded full: give a later `fe.temperature.time`"
        weld = _in_metal(lambda points: born.find(points).inside, layout, flat, fix)
        earlier, later = map(born.require(weld).interpolate, rows)
        return earlier + share * (later - earlier)

    return lambda flat: _reduced(layout, at_points, flat, np.ones(1))


def misfit(mesh: CrackedMesh, field: Carried, at_nodes: Floats) -> float:
    """The rms error of a field that is interpolated from the nodes, over the rms of its variation."""
    rule = gauss_rule(mesh.dimension, 2)
    volume = np.linalg.det(jacobians(mesh.points[mesh.cells], rule)).ravel()
    flat = mesh.flat[mesh.cells]
    whole = (np.ptp(flat, axis=1) < 0.9 * np.ptp(mesh.flat, axis=0).max()).all(axis=1)  # not torn by a seam
    volume *= np.repeat(whole, len(rule.weights))
    exact = field((rule.values @ flat).reshape(-1, 3))
    error = (at_nodes[mesh.cells] @ rule.values.T).ravel() - exact
    variation = volume @ (exact - volume @ exact / volume.sum()) ** 2
    return float(np.sqrt(volume @ error**2 / variation)) if variation > 1e-6 * volume.sum() else 0.0


def _reduced(layout: Layout, field: Carried, flat: Floats, reflection: Floats) -> Floats:
    """The part of a field that the model can feel.

    In 3D that is its symmetric part about the crack's plane, which alone opens the crack. A 2D model of a
    plate's own plane takes the mean through the thickness, and one of a long crack the crack's own section.
    """
    if layout.idealisation == "3d":
        return (field(flat) + reflection * field(flat * [1, -1, 1])) / 2
    if layout.long:
        return field(flat)
    depths, weights = np.polynomial.legendre.leggauss(4)
    layers = [field(flat + np.array([0, 0, (1 + depth) * layout.plane.thickness / 2])) for depth in depths]
    return np.tensordot(weights / 2, layers, axes=1)


def _in_metal(contains: Callable[[Floats], Mask], layout: Layout, flat: Floats, fix: str) -> Floats:
    """Weld coordinates of points. Those in a skin that the weld's mesh lacks are drawn in toward mid-wall."""
    weld, middle = layout.to_weld(flat), layout.plane.thickness / 2
    outside = np.flatnonzero(~contains(weld))
    for _ in range(4):
        if not len(outside):
            break
        weld[outside, 2] += 0.03 * (middle - weld[outside, 2])
        outside = outside[~contains(weld[outside])]
    if len(outside):
        along, across, _ = weld[outside[0]]
        raise InputError(
            f"the stored weld has no metal at along = {along:.4g}, across = {across:.4g}, so its field "
            f"cannot be carried over the whole wall. {fix}"
        )
    return weld
