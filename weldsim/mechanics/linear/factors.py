"""The Cholesky factors of a tree of substructures, and sweeps over them. Both are shared among threads."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from weldsim.mechanics.linear import dense, fronts
from weldsim.mechanics.linear.dense import Reals, Span
from weldsim.mechanics.linear.dissection import Tree, share_branches
from weldsim.mechanics.linear.protocols import Tangent
from weldsim.system.arrays import Floats, Ints, Mask
from weldsim.system.threads import share_out

type Allocator = Callable[[int, Any], Any]

#: Cell matrices are made for about this many cells at a time.
BATCH_CELLS = 400
#: A thread is worth starting for this many entries of a sweep, or this many operations on one front.
THREAD_ENTRIES, THREAD_WORK = 500_000, 2e7


class Factors:
    """Each substructure's columns of L, and its Schur complement."""

    def __init__(self, tree: Tree, fronts: list[Reals], allocate: Allocator = np.empty) -> None:
        """``fronts`` are scratch, one for each thread, in the precision to factor in."""
        self.tree, self.fronts, self.work = tree, fronts, tree.work
        self.columns = allocate(tree.factor_start[-1], np.float32)
        self.schurs = allocate(tree.schur_start[-1], fronts[0].dtype)
        self.cell_counts = np.diff(tree.cell_start)
        #: The last entry is for the unknowns that no substructure eliminates.
        self.pivot_counts = np.diff(np.append(tree.pivot_start, len(tree.order)))
        self.rows = [np.zeros(tree.widest, front.dtype) for front in fronts]

    def cells_of(self, chosen: Mask) -> Ints:
        """The cells of the chosen leaves, in the tree's order."""
        return self.tree.cells[np.repeat(chosen, self.cell_counts)]

    def factor(self, chosen: Mask, tangent: Tangent, fixed: Mask) -> bool:
        """Factor some substructures again. False if one is not positive definite."""

        def apart(thread: int, members: Ints) -> bool:
            batch_of = np.cumsum(self.cell_counts[members]) // BATCH_CELLS
            for batch in np.split(members, np.flatnonzero(np.diff(batch_of)) + 1) if len(members) else ():
                in_batch = np.zeros(len(chosen), bool)
                in_batch[batch] = True
                storage = (self.columns, self.schurs, self.fronts[thread])
                if not fronts.factor(batch, self.tree, tangent(self.cells_of(in_batch)), fixed, *storage):
                    return False
            return True

        branches, trunk = share_branches(self.tree, self.work * chosen, len(self.fronts), trunk_cost=0.7)
        return all(share_out(apart, branches)) and all(self._factor_together(s, fixed) for s in trunk)

    def _factor_together(self, s: int, fixed: Mask) -> bool:
        tree, front = self.tree, self.fronts[0]
        size, pivots = fronts.assemble(s, tree, np.empty((0, 0, 0)), fixed, self.schurs, front)
        if not dense.eliminate(front, size, pivots, pivots):
            return False
        shares = np.linspace(0, 1, int(np.clip(self.work[s] // THREAD_WORK, 1, len(self.fronts))) + 1)

        def spans(first: int, last: int, shares: Floats) -> list[Span]:
            return list(pairwise((first + (last - first) * shares).astype(int).tolist()))

        def finish(_: int, columns: tuple[Span, Span]) -> None:
            fronts.pack(front, size, columns[0], 0, self.columns, tree.factor_start[s])
            dense.condense(front, size, pivots, columns[1])
            fronts.pack(front, size, columns[1], pivots, self.schurs, tree.schur_start[s])

        share_out(lambda _, rows: dense.solve_rows(front, size, pivots, rows), spans(pivots, size, shares))
        triangles = spans(pivots, size, 1 - np.sqrt(1 - shares))
        share_out(finish, list(zip(spans(0, pivots, shares), triangles, strict=True)))
        return True

    def resistance(self, rim: Ints, motion: Floats) -> Floats:
        """The forces with which some substructures resist a motion. Both are in the tree's numbering."""

        def work(_: int, some: Ints) -> Floats:
            forces = np.zeros(len(motion))
            fronts.resist(some, self.tree, self.schurs, motion, forces)
            return forces

        sizes = self.tree.schur_start[rim + 1] - self.tree.schur_start[rim]
        threads = int(np.clip(sizes.sum() // THREAD_ENTRIES, 1, len(self.fronts)))
        by_size = rim[np.argsort(-sizes)]
        first, *others = share_out(work, [by_size[thread::threads].copy() for thread in range(threads)])
        return sum(others, first)


class Sweep:
    """Forward and backward substitution over some substructures."""

    def __init__(self, factors: Factors, chosen: Mask) -> None:
        tree = factors.tree
        self._factors = factors
        entries = (np.diff(tree.factor_start) + 1) * chosen
        threads = int(np.clip(entries.sum() // THREAD_ENTRIES, 1, len(factors.fronts)))
        self.branches, self.trunk = share_branches(tree, entries, threads)
        # The branches pass loads on to the same unknowns, so each thread sums its own share of those.
        inside = np.zeros(len(chosen) + 1, bool)
        inside[np.concatenate(self.branches)] = True
        self._inside = np.repeat(inside, factors.pivot_counts)

    def forward(self, values: Floats) -> None:
        """Solve with L, in place."""
        factors = self._factors

        def work(thread: int, chosen: Ints) -> Floats:
            spill = np.zeros(len(values)) if thread else values
            fronts.forward(
                chosen, factors.tree, factors.columns, values, self._inside, spill, factors.rows[thread]
            )
            return spill

        for spill in share_out(work, self.branches)[1:]:
            values += spill
        if len(self.trunk):
            work(0, self.trunk)

    def backward(self, values: Floats) -> None:
        """Solve with the transpose of L, in place."""
        factors = self._factors

        def work(thread: int, chosen: Ints) -> None:
            fronts.backward(chosen, factors.tree, factors.columns, values, factors.rows[thread])

        if len(self.trunk):
            work(0, self.trunk)
        share_out(work, self.branches)
