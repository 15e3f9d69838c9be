"""The temperatures that drive the stress solve: one for each of a rank's cells, from the stored history."""

import numpy as np
from numba import njit

from weldsim.joint.model import Body
from weldsim.results.history import History
from weldsim.system.arrays import Floats, Ints
from weldsim.system.subdomain import Subdomain


class CellTemperatures:
    """Each is the mean over the cell's corners."""

    def __init__(self, body: Body, history: History, subdomain: Subdomain) -> None:
        self.history, self.subdomain = history, subdomain
        self._nodes = np.ascontiguousarray(body.cells[subdomain.cell_ids][:, body.thermal_corners], np.uint32)
        self._all = np.arange(len(self._nodes))

    def at(self, step: int, cells: Ints | None = None) -> Floats:
        """Those of some cells, or of all, at a thermal step."""
        return _means(self.history.temperature(step), self._nodes, self._all if cells is None else cells)


@njit(cache=True, nogil=True)
def _means(values: Floats, nodes: Ints, cells: Ints) -> Floats:
    means = np.zeros(len(cells))
    for index, cell in enumerate(cells):
        for corner in range(8):
            means[index] += values[nodes[cell, corner]] / 8
    return means
