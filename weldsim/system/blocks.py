"""Fields of the whole body that need not fit in memory.

Such a field is made and read a block of rows at a time. Between the two it lies in a file that is mapped, so
it is an ordinary array, of which the system keeps in memory only what is in use.
"""

import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: The nodes or cells in a block. A field with no more rows than this stays in memory.
ROWS = 32_768


def blocks(count: int) -> Iterator[slice]:
    """Slices that cover ``count`` rows in order. There is always at least one."""
    return (slice(start, min(start + ROWS, count)) for start in range(0, max(count, 1), ROWS))


def is_large(shape: tuple[int, ...]) -> bool:
    """Whether an array of this shape is longer than a block."""
    return max(shape, default=0) > ROWS


def joined(pieces: Iterable[NDArray[Any]], scratch: Path | None) -> NDArray[Any]:
    """Blocks of rows as one array, in a nameless file in the folder ``scratch``, or else in memory.

    The file goes with the array, or with the process if that is killed.
    """
    pieces = iter(pieces)
    head = list(islice(pieces, 2))
    if len(head) == 1:
        return head[0]
    if scratch is None:
        return np.concatenate([*head, *pieces])
    dtype, shape, count = head[0].dtype, head[0].shape[1:], 0
    pieces = chain(iter(head), pieces)
    del head
    with tempfile.TemporaryFile(dir=scratch) as file:
        for piece in pieces:
            file.write(bytes_of(piece))
            count += len(piece)
        file.flush()
        return np.asarray(np.memmap(file, dtype, "r", shape=(count, *shape)))


def bytes_of(array: NDArray[Any]) -> memoryview:
    """An array's bytes, row after row. They are copied only if they do not lie in that order."""
    return array.ravel().view(np.uint8).data
