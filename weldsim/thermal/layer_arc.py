"""The arc's power in a layered body, where each layer of cells is heated as a section would be."""

import math

import numpy as np

from weldsim.system.arrays import Floats, Mask
from weldsim.thermal.arc import Arc


class LayerArc(Arc):
    """The whole source is swept through a thin slab of the layer, and its near face takes the heat."""

    _heated: tuple[int, Floats, float] | None = None

    def loads(self, step: int, alive: Mask) -> tuple[Floats, float]:
        blocks = self.weld_pass.blocks
        assert blocks is not None
        layer = int(blocks.layers[step])
        if self._heated is None or self._heated[0] != layer:
            self._heated = (layer, *self._spread(alive & (self.body.layers.of_cell == layer)))
        return blocks.shares[step] * self._heated[1], self._heated[2]

    def _spread(self, cells: Mask) -> tuple[Floats, float]:
        """Shares of the heat that sum to 1 on the near face of these cells, and the scale factor."""
        body, path = self.body, self.weld_pass.path
        at = float(path.distance_of(body.points[body.cells[cells.argmax(), :1]])[0])
        loads, caught = np.zeros(self.node_count), 0.0
        for share, source in self._parts:
            front, rear = source.reach[:2]
            part = self._integrate(source, at - front, at + rear, cells)
            received = self.total(part.sum())
            caught += share * received * (front + rear) / body.layers.SLAB
            if received < 1e-12:
                part = self._nearest(at, cells)
                received = self.total(part.sum())
            loads += part * (share / received)
        own = self.cells[cells[self.cell_ids]]
        far, first = np.unique(own[:, 4:], return_index=True)
        loads[own[:, :4].ravel()[first]] += loads[far]
        loads[far] = 0
        return loads, (0.5 if body.symmetric else 1.0) / caught if caught > 1e-12 else math.inf
