"""Nested dissection of a rank's cells: the tree of substructures, and where each one's numbers are kept.

A leaf is a few dozen cells. Each unknown is eliminated in the smallest substructure that holds all of
its cells; until then it is on the boundary. Unknowns shared with other ranks stay on the root's.
"""

from typing import NamedTuple

import numpy as np

from weldsim.system.arrays import Floats, Ints, Mask
from weldsim.system.partition import bisect

LEAF_CELLS = 40
#: How far from the middle a cut may lie, to find a narrow place.
SLACK = 0.2


class Tree(NamedTuple):
    """Substructures in post-order, so the root is last. Unknowns are numbered as they are eliminated.

    An array named ``*_start`` has one entry more than there are substructures, and divides another.
    """

    order: Ints  #: the rank's own number of each unknown
    parent: Ints
    children: Ints  #: (substructures, 2), -1 for a leaf
    first: Ints  #: the lowest-numbered substructure inside each
    pivot_start: Ints  #: of the unknowns
    boundary_start: Ints
    boundary: Ints  #: ascending
    in_parent: Ints  #: the row in the parent's front of each of ``boundary``
    cell_start: Ints
    cells: Ints  #: leaf by leaf
    in_leaf: (
        Ints  #: (cells, unknowns of a cell), the rows in the leaf's front or -1, in the order of ``cells``
    )
    factor_start: Ints
    schur_start: Ints

    @property
    def work(self) -> Floats:
        """About how long each substructure takes to factor, in floating-point operations."""
        p, b = np.diff(self.pivot_start).astype(float), np.diff(self.boundary_start).astype(float)
        return p**3 / 3 + p * b * (p + b) + 40 * (p + b) ** 2 + 1e5 * np.diff(self.cell_start) + 1

    @property
    def widest(self) -> int:
        """The size of the largest front."""
        return int((np.diff(self.pivot_start) + np.diff(self.boundary_start)).max())

    def memory(self, real: type[np.floating]) -> int:
        """Bytes of the factors, and of Schur complements in this precision."""
        return int(4 * self.factor_start[-1] + real().itemsize * self.schur_start[-1])


def dissect(nodes: Ints, coordinates: Floats, unknowns: Ints, shared: Ints, left_out: Mask) -> Tree:
    """The tree for cells with these nodes, centres and unknowns.

    The cells that are ``left_out`` join nothing. Each unknown that they alone have is kept in one of them.
    """
    nodes = np.where(left_out[:, None], nodes.max() + 1 + np.arange(len(nodes))[:, None], nodes)
    weights, unknowns = np.where(left_out, 0.1, 1.0), _cut_loose(unknowns, left_out)
    children: list[tuple[int, int]] = []
    members: list[Ints] = []
    pivots: list[Ints] = []
    boundaries: list[Ints] = []
    first: list[int] = []
    uses = np.bincount(unknowns[unknowns >= 0])
    uses[shared] += 1

    def build(cells: Ints) -> int:
        lowest, pair = len(children), (-1, -1)
        if len(cells) > LEAF_CELLS:
            low, high = bisect(nodes[cells], coordinates[cells], weights[cells], 0.5, SLACK)
            pair = build(cells[low]), build(cells[high])
        front, inside = np.unique((own := unknowns[cells])[own >= 0], return_counts=True)
        complete = inside == uses[front]
        open_below = True if pair[0] < 0 else np.isin(front, boundaries[pair[0]], assume_unique=True)
        children.append(pair)
        members.append(cells if pair[0] < 0 else cells[:0])
        pivots.append(front[complete & open_below])
        boundaries.append(front[~complete])
        first.append(lowest)
        return len(children) - 1

    build(np.arange(len(nodes)))
    order = np.concatenate([*pivots, shared])
    number = np.empty_like(order)
    number[order] = np.arange(len(order))
    boundaries = [np.sort(number[boundary]) for boundary in boundaries]
    fronts = [np.concatenate([number[p], b]) for p, b in zip(pivots, boundaries, strict=True)]
    parent = np.full(len(children), len(children))
    for index, pair in enumerate(children):
        if pair[0] >= 0:
            parent[list(pair)] = index
    above = [*fronts, boundaries[-1]]
    p, b = np.array([len(v) for v in pivots]), np.array([len(v) for v in boundaries])
    return Tree(
        order,
        parent,
        np.array(children),
        np.array(first),
        starts(p),
        starts(b),
        np.concatenate(boundaries).astype(np.uint32),
        np.concatenate(
            [np.searchsorted(above[up], v) for up, v in zip(parent, boundaries, strict=True)]
        ).astype(np.uint32),
        starts(np.array([len(cells) for cells in members])),
        np.concatenate(members),
        np.concatenate(
            [
                np.where(unknowns[m] < 0, -1, np.searchsorted(f, number[unknowns[m]]))
                for f, m in zip(fronts, members, strict=True)
            ]
        ),
        starts(p * (p + 1) // 2 + p * b),
        starts(b * (b + 1) // 2),
    )


def _cut_loose(unknowns: Ints, left_out: Mask) -> Ints:
    """The cells' unknowns, with -1 in place of all those of cells left out that another cell has too."""
    theirs = unknowns[left_out].ravel()
    kept = np.zeros(len(theirs), bool)
    kept[np.unique(theirs, return_index=True)[1]] = True
    kept &= ~np.isin(theirs, unknowns[~left_out])
    found = unknowns.copy()
    found[left_out] = np.where(kept, theirs, -1).reshape(-1, unknowns.shape[1])
    return found


def share_branches(
    tree: Tree, work: Floats | Ints, threads: int, trunk_cost: float = 1.0
) -> tuple[list[Ints], Ints]:
    """Divide the substructures that have work into an independent list for each thread, and a trunk above.

    Work in the trunk takes ``trunk_cost`` times as long as on one thread.
    """
    members = np.flatnonzero(work)
    if threads == 1 or not len(members):
        return [members], members[:0]
    done_by = np.append(0, np.cumsum(work))
    inside = (done_by[1:] - done_by[tree.first]).tolist()
    # Open up the heaviest branch again and again, and keep the division that finishes soonest.
    branches, trunk_work = [len(work) - 1], 0.0
    soonest, best = inside[-1], [branches.copy()]
    for _ in range(2 * threads + len(work).bit_length()):
        if tree.children[branches[0], 0] < 0 or trunk_work > soonest:
            break
        opened = branches.pop(0)
        trunk_work += trunk_cost * work[opened]
        branches += tree.children[opened].tolist()
        branches.sort(key=lambda branch: -inside[branch])
        loads = [0.0] * threads
        shares: list[list[int]] = [[] for _ in loads]
        for branch in branches:
            idlest = loads.index(min(loads))
            loads[idlest] += inside[branch]
            shares[idlest].append(branch)
        if max(loads) + trunk_work < soonest:
            soonest, best = max(loads) + trunk_work, shares
    thread_of = np.full(len(work), -1)
    for thread, share in enumerate(best):
        for branch in share:
            thread_of[tree.first[branch] : branch + 1] = thread
    thread_of = thread_of[members]
    return [members[thread_of == thread] for thread in range(len(best))], members[thread_of < 0]


def starts(sizes: Ints | Mask) -> Ints:
    """Where pieces of these sizes begin when they are laid end to end, and where the last ends."""
    return np.append(0, np.cumsum(sizes))
