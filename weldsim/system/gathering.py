"""Passing a field from all ranks through rank 0, in the body's order and a block at a time."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from weldsim.system.arrays import Ints
from weldsim.system.blocks import blocks
from weldsim.system.echoes import share_failure

type Reader[Answer] = Callable[[Iterator[NDArray[Any]]], Answer]


class Gatherer:
    """For a field of ``count`` rows, of which this rank's first rows are those numbered ``ids``."""

    def __init__(self, ids: Ints, count: int, comm: Any) -> None:
        self._order = np.argsort(ids)
        self._ids, self._count, self._comm = ids[self._order], count, comm

    def stream[Answer](self, values: NDArray[Any], read: Reader[Answer]) -> Answer | None:
        """What ``read`` makes of the blocks on rank 0, and None elsewhere. Collective.

        If it cannot write a file, every rank raises its error.
        """
        pieces, answer, failure = self._blocks(values), None, None
        if self._comm.rank == 0:
            try:
                answer = read(pieces)
            except OSError as error:
                failure = error
        deque(pieces, maxlen=0)  # Every rank takes part in every block, read or not.
        share_failure(failure, self._comm)
        return answer

    def _blocks(self, values: NDArray[Any]) -> Iterator[NDArray[Any]]:
        for rows in blocks(self._count):
            own = slice(*np.searchsorted(self._ids, [rows.start, rows.stop]))
            share = (self._ids[own] - rows.start, values[self._order[own]])
            # A lone rank would pickle its share only to send it to itself.
            if shares := [share] if self._comm.size == 1 else self._comm.gather(share):
                block = np.zeros((rows.stop - rows.start, *values.shape[1:]), values.dtype)
                for places, part in shares:
                    block[places] = part
                yield block
