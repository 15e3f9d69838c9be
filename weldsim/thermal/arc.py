"""The arc's power as nodal loads: averaged over the step, and scaled so the born metal gets it all."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from heatsource import Source
from weldsim.joint.model import Body
from weldsim.joint.procedure.steps import WeldPass
from weldsim.mesh import bricks
from weldsim.mesh.bricks import FACES
from weldsim.system.arrays import Floats, Ints, Mask
from weldsim.thermal.budget import modelled_energy
from weldsim.thermal.quadrature import cells_in_box, in_frame, quadrature, within
from weldsim.thermal.surface import Surface

#: The most quadrature points along one edge of a cell. Each half of the edge has its own Gauss rule.
MOST_POINTS = 24
#: How many steps' loads are kept, in case a later step repeats one.
REMEMBERED = 16
_ABSCISSAE, _WEIGHTS = np.zeros((2, MOST_POINTS + 1, MOST_POINTS))
for _n in range(2, MOST_POINTS + 1, 2):
    _x, _w = np.polynomial.legendre.leggauss(_n // 2)
    _ABSCISSAE[_n, :_n], _WEIGHTS[_n, :_n] = np.append(_x - 1, _x + 1) / 2, np.tile(_w, 2) / 2


class Arc:
    """One pass's heat input to the cells ``cell_ids`` (default: all), whose nodes are numbered by ``cells``.

    ``total`` sums a number or an array over the ranks that share the body.
    """

    def __init__(
        self,
        body: Body,
        weld_pass: WeldPass,
        stations: Floats,
        surface: Surface,
        cell_ids: Ints | None = None,
        cells: Ints | None = None,
        total: Callable[[Any], Any] = lambda value: value,
    ) -> None:
        self.body, self.weld_pass, self.stations, self.surface = body, weld_pass, stations, surface
        self.cell_ids = np.arange(len(body.cells)) if cell_ids is None else cell_ids
        self.cells = np.asarray(body.cells if cells is None else cells, np.int64)
        self.node_count = int(self.cells.max()) + 1
        self.total = total
        self.corners = body.heated_corners(self.cell_ids)
        self.centres = self.corners.mean(axis=1)
        self.radii = np.linalg.norm(self.corners - self.centres[:, None], axis=2).max(axis=1)
        self._parts = weld_pass.source.parts
        self._timing: Floats | None = None
        self._window: tuple[Floats, float, Ints] = (np.zeros(3), 0.0, np.zeros(0, np.int64))
        self._recent: dict[tuple[Any, ...], Floats] = {}

    def loads(self, step: int, alive: Mask) -> tuple[Floats, float]:
        """The share of the pass's energy that each node gets in an arc-on step, and the scale factor.

        Over all steps and ranks the shares sum to 1. ``alive`` covers all the body's cells. The factor is
        infinite where the source has left the metal; the nearest metal then takes the heat.
        """
        first, last = self.stations[step : step + 2]
        loads, caught = np.zeros(self.node_count), 0.0
        for (share, source), timing in zip(self._parts, self._timings(alive)[step], strict=True):
            part = self._integrate(source, first, last, alive)
            received = self.total(part.sum())
            caught += share * received
            if received < 1e-12:
                part = self._nearest((first + last) / 2, alive)
                received = self.total(part.sum())
            loads += part * (share * timing / received)
        if self.body.section is not None:
            # Both faces of the thin layer stand for the same plane.
            mean = (loads[self.cells[:, :4]] + loads[self.cells[:, 4:]]) / 2
            loads[self.cells[:, :4]] = loads[self.cells[:, 4:]] = mean
            return loads, self._section_scale
        return loads, (0.5 if self.body.symmetric else 1.0) / caught if caught > 1e-12 else math.inf

    def _timings(self, alive: Mask) -> Floats:
        """The share (steps, parts) of each part's energy that falls in each step."""
        if self._timing is None:
            shares, sources = zip(*self._parts, strict=True)
            timing = np.outer(np.diff(self.stations), np.ones(len(sources)))
            if self.body.section is not None:  # The plane is heated as the source sweeps through it.
                filled = alive.copy()
                filled[self.weld_pass.cells] = True
                swept = timing * [
                    [self._integrate(source, first, last, filled).sum() for source in sources]
                    for first, last in zip(self.stations[:-1], self.stations[1:], strict=True)
                ]
                caught = swept.sum(axis=0) @ shares * self.weld_pass.power / self.weld_pass.speed
                self._section_scale = (
                    modelled_energy(self.body, self.weld_pass) / caught if caught else math.inf
                )
                timing = np.where(swept.any(axis=0), swept, timing)
            self._timing = timing / timing.sum(axis=0)
        return self._timing

    def _integrate(self, source: Source, first: float, last: float, alive: Mask) -> Floats:
        """The share of the power in each node's own volume, averaged over a stretch of the travel.

        Weighting by shape functions would blur the source twice as much as lumped capacity calls for.
        """
        path, middle, half = self.weld_pass.path, (first + last) / 2, (last - first) / 2
        front, rear, half_width, depth = source.reach
        length = min(source.size[:2])
        if source.surface:  # It falls on whatever faces it, within its own radius of the torch's height.
            depth = half_width
        samples = min(math.ceil(8 * half / length), 64)
        stops = np.append(middle, first + 2 * half * (np.arange(samples) + 0.5) / samples)
        origins, axes = path.position(stops), np.array([path.axes(s) for s in stops])
        radius = math.hypot(max(front, rear) + half, half_width, depth)
        near = self._around(origins[0], radius)
        box = np.array([[-rear - half, -half_width, -depth], [front + half, half_width, depth]])
        near, local = cells_in_box(self.corners, near[alive[self.cell_ids[near]]], origins[0], axes[0], box)
        if not len(near):
            return np.zeros(self.node_count)
        # Along an evenly swept mesh the torch meets the same cells in the same way again and again.
        seen = (local, (origins - origins[0]) @ axes[0].T, axes @ axes[0].T)
        key = (id(source), *(np.rint(1e7 * values).astype(np.int64).tobytes() for values in seen))
        if (shares := self._recent.get(key)) is None:
            scaled = local / [length, source.size[2], math.inf if source.surface else source.size[3]]
            spans = np.linalg.norm(bricks.CORNERS.T @ scaled / 4, axis=2)
            counts = (2 * np.ceil(2 * spans).astype(np.int64)).clip(2, MOST_POINTS)
            if source.surface:
                points, sizes, corners = self._lit_faces(near, local, int(counts.max()), alive)
            else:
                points, sizes, corners = quadrature(
                    self.corners[near], counts, _ABSCISSAE, _WEIGHTS, bricks.CORNERS
                )
            density = np.zeros(len(sizes))
            for origin, frame in zip(origins[1:], axes[1:], strict=True):
                density += source.density(*in_frame(points, origin, frame))
            shares = np.bincount(corners, density * sizes, 8 * len(near)) / samples
            if not source.surface:  # Its shares depend on the cells that cover these ones too.
                self._recent[key] = shares
                if len(self._recent) > REMEMBERED * len(self._parts):
                    del self._recent[next(iter(self._recent))]
        return np.bincount(self.cells[near].ravel(), shares, self.node_count).astype(float, copy=False)

    def _around(self, point: Floats, radius: float) -> Ints:
        """The cells that may come within ``radius`` of a point, in the body's order."""
        centre, covered, cells = self._window
        if math.dist(point, centre) + radius > covered:  # One search of the body serves many steps.
            offset, covered = self.centres - point, 3 * radius
            cells = np.flatnonzero(np.einsum("ij,ij->i", offset, offset) < (covered + self.radii) ** 2)
            cells = cells[np.argsort(self.cell_ids[cells])]
            self._window = (point, covered, cells)
        return within(self.centres, self.radii, cells, point, radius)

    def _lit_faces(self, near: Ints, local: Floats, count: int, alive: Mask) -> tuple[Floats, Floats, Ints]:
        """Quadrature over the exposed faces that look at the torch, weighted by the area that it sees."""
        cell, face = np.nonzero(self.surface.exposed(alive, self.cell_ids[near]))
        u, v = (grid.ravel() for grid in np.meshgrid(*[_ABSCISSAE[count, :count]] * 2))
        weight = np.outer(_WEIGHTS[count, :count], _WEIGHTS[count, :count]).ravel()
        on_face = np.stack([u, v, -np.ones_like(u)], axis=1)
        values, slopes = bricks.shape(on_face)[:, :4], bricks.shape_gradient(on_face)[:, :4, :2]
        quads = local[cell[:, None], FACES[face]]
        jac = quads[:, None, :, :2].swapaxes(2, 3) @ slopes
        # Whether (ahead, side, depth) is right-handed is the path's business, so ask the cell.
        handed = np.sign(bricks.determinants(bricks.CORNERS.T @ local[cell]))
        seen = -handed[:, None] * (jac[..., 0, 0] * jac[..., 1, 1] - jac[..., 0, 1] * jac[..., 1, 0])
        points = values @ self.corners[near[cell][:, None], FACES[face]]
        corners = 8 * cell[:, None] + FACES[face][:, values.argmax(axis=1)]
        return points.reshape(-1, 3), (seen.clip(0) * weight).ravel(), corners.ravel()

    def _nearest(self, distance: float, alive: Mask) -> Floats:
        """Unit loads on the corners of the live cell nearest to the torch."""
        centres = self.body.points[self.body.cells].mean(axis=1)
        gaps = np.linalg.norm(centres - self.weld_pass.path.position(distance), axis=1)
        gaps[~alive] = np.inf
        nearest = gaps[self.cell_ids] <= gaps.min() * (1 + 1e-9)
        return np.bincount(self.cells[nearest].ravel(), minlength=self.node_count).astype(float)
