"""Stress at the nodes, from the means over the cells.

A node takes the mean of the cells around it, weighted by 1 / volume, which on a graded rectangular mesh
is trilinear interpolation between the cells' centres. That mean belongs to the like mean of the centres,
which at a surface lies half a cell deep. The cells' least-squares gradients carry it the rest of the way:

    σ(x) = Σ w σ_cell + (Σ w ∇σ_cell) · (x - Σ w x_cell)

This is exact for a linear field on any mesh, in every direction that is at least two cells thick. In a
direction that is one cell thick, the gradient is the cell's own bending stress. Beside a yielded zone the
second term could overshoot, so it is cut back where it would leave the yield surface.

The cells are fitted and the nodes are averaged a block at a time, so no field need fit in memory.
"""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from weldsim.joint.model import Body
from weldsim.mesh.bricks import CORNERS, GAUSS, determinants, jacobians, neighbours, shape
from weldsim.results.chart import MIRROR_TENSOR, MIRROR_VECTOR, Chart, mises_product, rotate, von_mises
from weldsim.system.arrays import Floats, Ints, Mask
from weldsim.system.blocks import blocks, joined

#: The two faces of a brick at the ends of each of its axes.
_OPPOSITE_FACES = np.array([[5, 3], [2, 4], [0, 1]])
#: What the nodes need of a cell, in the chart's axes.
_FIT = np.dtype(
    [
        ("volume", float),
        ("centre", float, 3),
        ("stress", float, 6),
        ("gradient", float, (3, 6)),
        ("bound", float),
    ]
)


def recover_stress(
    body: Body,
    stress: Floats,
    alive: Mask,
    flow_stress: Floats | None = None,
    bending: Floats | None = None,
    scratch: Path | None = None,
) -> Floats:
    """Node stresses (nodes, 6) from cell means (cells, 6), both in the mesh's axes.

    ``flow_stress`` (cells,) bounds the von Mises stress, and ``bending`` is that of ``Deformation``. Nodes
    that touch no live cell get zero. Large fields lie in the folder ``scratch``, if there is one.
    """
    metal = _Metal(body, alive)
    flow_stress = np.broadcast_to(np.inf, len(stress)) if flow_stress is None else flow_stress
    bending = np.broadcast_to(0.0, (len(stress), 3, 6)) if bending is None else bending
    fits = joined(
        (_fit(metal, rows, stress, flow_stress, bending) for rows in blocks(len(metal.cells))), scratch
    )
    return joined((_average(metal, fits, rows) for rows in blocks(len(body.points))), scratch)


class _Metal:
    """The live cells, and then the two layers beyond a symmetry plane that a whole model would have."""

    def __init__(self, body: Body, alive: Mask) -> None:
        self.body, self.chart = body, Chart(body)
        live, on_plane = np.flatnonzero(alive), body.on_mirror
        near = on_plane.copy()
        near[body.cells[on_plane[body.cells].any(axis=1) & alive]] = True
        layers = np.flatnonzero(near[body.cells].any(axis=1) & alive)
        #: The body's cell that each one is, or is the image of.
        self.source = np.concatenate([live, layers])
        self.is_image = np.arange(len(self.source)) >= len(live)
        #: Their nodes. The image of a node off the plane is numbered past the body's own.
        self.cells = body.cells[self.source]
        self.cells[len(live) :] += len(body.points) * ~on_plane[body.cells[layers]]

    def around(self, rows: slice) -> Ints:
        """Some cells and all that share a face with one of them, in order."""
        marked = np.zeros(2 * len(self.body.points), bool)
        marked[self.cells[rows]] = True
        return np.flatnonzero(marked[self.cells].sum(axis=1, dtype=np.uint8) >= 4)

    def corners(self, cells: Ints) -> Floats:
        """Those of some cells, in the chart."""
        corners = self.chart.corners(self.body.cells[self.source[cells]])
        corners[self.is_image[cells]] *= MIRROR_VECTOR
        return corners


def _fit(metal: _Metal, rows: slice, stress: Floats, flow_stress: Floats, bending: Floats) -> NDArray[Any]:
    """The ``_FIT`` of a block of cells."""
    body, near = metal.body, metal.around(rows)
    source, corners = metal.source[near], metal.corners(near)
    axes = metal.chart.axes(body.points[body.cells[source]].mean(axis=1))
    mirror = np.where(metal.is_image[near, None], MIRROR_TENSOR, 1.0)
    stress = rotate(stress[source], axes) * mirror
    bending = np.stack([rotate(bending[source, axis], axes) * mirror for axis in range(3)], axis=1)
    fit = np.empty(len(near), _FIT)
    fit["volume"], fit["centre"] = _volumes_and_centres(corners)
    fit["stress"], fit["bound"] = stress, np.maximum(flow_stress[source], von_mises(stress))
    fit["gradient"] = _gradients(metal.chart, metal.cells[near], corners, fit["centre"], stress, bending)
    return fit[slice(*np.searchsorted(near, [rows.start, rows.stop]))]


def _average(metal: _Metal, fits: NDArray[Any], rows: slice) -> Floats:
    """The stress at a block of nodes."""
    count = rows.stop - rows.start
    near = np.flatnonzero(((metal.cells >= rows.start) & (metal.cells < rows.stop)).any(axis=1))
    fit, nodes = fits[near], metal.cells[near].ravel() - rows.start
    nodes[(nodes < 0) | (nodes > count)] = count  # Corners outside the block go to one row that is dropped.
    bound = np.zeros(count + 1)
    np.maximum.at(bound, nodes, np.repeat(fit["bound"], 8))
    weight = np.repeat(1 / fit["volume"], 8)
    weight /= np.bincount(nodes, weight)[nodes]

    def mean(by_corner: Floats) -> Floats:
        return np.bincount(nodes, weight * by_corner, minlength=count)[:count].astype(float)

    arms = metal.corners(near) - fit["centre"][:, None]
    depth = np.column_stack([mean(axis) for axis in arms.reshape(-1, 3).T])
    base = np.column_stack([mean(np.repeat(component, 8)) for component in fit["stress"].T])
    rest = np.zeros_like(base)
    for axis, component in np.ndindex(3, 6):
        rest[:, component] += depth[:, axis] * mean(np.repeat(fit["gradient"][:, axis, component], 8))
    recovered = base + _admissible_share(base, rest, bound[:count])[:, None] * rest
    return rotate(recovered, metal.chart.axes(metal.body.points[rows]).transpose(0, 2, 1))


def _volumes_and_centres(corners: Floats) -> tuple[Floats, Floats]:
    shares = np.abs(determinants(jacobians(corners, GAUSS)))
    volume = shares.sum(axis=1)
    return volume, np.einsum("nc,nck->nk", shares @ shape(GAUSS), corners) / volume[:, None]


def _gradients(
    chart: Chart, cells: Ints, corners: Floats, centre: Floats, stress: Floats, bending: Floats
) -> Floats:
    """Each cell's gradient (cells, 3, 6), fitted to the cells that share its faces.

    The fit is made in the cell's reference coordinates. There a direction without neighbours is plain to
    see however slender the cell, and it gets the gradient of the cell's ``bending``.
    """
    beyond = neighbours(cells)
    own, other = np.nonzero(beyond >= 0)[0], beyond[beyond >= 0]
    to_reference = np.linalg.inv(CORNERS.T @ corners)
    offset = np.einsum("nk,nki->ni", chart.shortest(centre[other] - centre[own]), to_reference[own])
    alone = (beyond[:, _OPPOSITE_FACES] < 0).all(axis=2) & bending.any(axis=2)
    # These reference coordinates run from -1/8 to 1/8.
    known = 8 * bending * alone[:, :, None]
    change = stress[other] - stress[own] - np.einsum("ni,nic->nc", offset, known[own])
    offset *= ~alone[own]
    weighted = offset / (offset**2).sum(axis=1, keepdims=True)

    def summed(columns: Floats) -> Floats:
        sums = [np.bincount(own, row * column, len(cells)) for row in weighted.T for column in columns.T]
        return np.stack(sums, axis=1).reshape(len(cells), 3, -1)

    inverse = np.linalg.pinv(summed(offset), rtol=0.02, hermitian=True)
    return to_reference @ (inverse @ summed(change) + known)


def _admissible_share(base: Floats, rest: Floats, bound: Floats) -> Floats:
    """The largest t <= 1 that keeps the von Mises stress of base + t rest within the bound."""
    share = np.ones(len(base))
    over = von_mises(base + rest) > bound * (1 + 1e-9)
    base, rest = base[over], rest[over]
    a, b = mises_product(rest, rest), mises_product(base, rest)
    room = np.maximum(bound[over] ** 2 - mises_product(base, base), 0)
    share[over] = (np.sqrt(b**2 + a * room) - b) / a
    return share
