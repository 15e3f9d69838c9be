"""One rank's share of the body, as a DOLFINx mesh, and the traffic between the shares."""

from pathlib import Path
from typing import Any

import numpy as np

from weldsim.system import fenicsx
from weldsim.system.arrays import Floats, Ints
from weldsim.system.blocks import joined
from weldsim.system.gathering import Gatherer

#: A brick's corners in DOLFINx's order, and back again.
DOLFINX_CORNERS = [0, 1, 3, 2, 4, 5, 7, 6]


class Subdomain:
    """The cells of one rank. Every method is collective.

    Local nodes are those of the linear space, owned ones first. A *partial* array holds only this
    rank's contributions to each node; a *whole* one is in the body's own numbering.
    """

    def __init__(self, points: Floats, cells: Ints, owner: Ints, comm: Any = None) -> None:
        """``owner`` is the rank of each of the body's cells. Without ``comm`` this process has them all."""
        fenicsx.load()
        import basix.ufl
        import dolfinx
        import ufl
        from mpi4py import MPI

        self.comm = comm = MPI.COMM_SELF if comm is None else comm
        self.owner = owner
        #: The folder in which large whole arrays lie. Without one they are in memory.
        self.scratch: Path | None = None
        mine = np.flatnonzero(self.owner == comm.rank)

        def keep_here(*_: Any) -> Any:
            return dolfinx.cpp.graph.AdjacencyList_int32(np.full((len(mine), 1), comm.rank, np.int32))

        self.mesh = dolfinx.mesh.create_mesh(
            comm,
            cells[mine][:, DOLFINX_CORNERS].astype(np.int64),
            ufl.Mesh(basix.ufl.element("Lagrange", "hexahedron", 1, shape=(3,))),
            np.array_split(points, comm.size)[comm.rank],
            keep_here if comm.size > 1 else None,
        )
        self.space = dolfinx.fem.functionspace(self.mesh, ("Lagrange", 1))
        self.index_map = self.space.dofmap.index_map
        self.owned = self.index_map.size_local
        handed_over = np.argsort(self.owner, kind="stable")
        #: The body's number of each local cell.
        self.cell_ids: Ints = handed_over[self.mesh.topology.original_cell_index]
        #: Local nodes of each local cell, in VTK's order.
        self.cells: Ints = np.ascontiguousarray(self.space.dofmap.list[:, DOLFINX_CORNERS], np.int64)
        #: The body's number of each local node.
        self.node_ids: Ints = np.empty(self.owned + self.index_map.num_ghosts, np.int64)
        self.node_ids[self.cells] = cells[self.cell_ids]
        self.points: Floats = points[self.node_ids]
        self._traffic = dolfinx.la.vector(self.index_map)
        self.all_nodes = Gatherer(self.node_ids[: self.owned], len(points), comm)
        self.all_cells = Gatherer(self.cell_ids, len(cells), comm)

    def assemble(self, partial: Floats) -> Floats:
        """Sum a partial node array onto the nodes that this rank owns."""
        import dolfinx

        self._traffic.array[:] = partial
        self._traffic.scatter_reverse(dolfinx.la.InsertMode.add)
        return self._traffic.array[: self.owned].copy()

    def total(self, value: Any) -> Any:
        """The sum over the ranks."""
        return value if self.comm.size == 1 else self.comm.allreduce(value)

    def largest(self, values: Any) -> float:
        """The maximum over the ranks; a NaN anywhere gives NaN."""
        local = float(np.maximum.reduce(values, axis=None, initial=-np.inf))
        return local if self.comm.size == 1 else float(np.max(self.comm.allgather(local)))

    def worst_node(self, values: Floats) -> Floats:
        """The position of the node with the largest value; ``values`` may cover the owned nodes alone."""
        values = np.nan_to_num(values, nan=np.inf)
        worst = (values.max(), tuple(self.points[np.argmax(values)])) if len(values) else (-np.inf, ())
        return np.array(max(self.comm.allgather(worst))[1])

    def whole_nodes(self, values: Any) -> Any:
        """A node array in the body's numbering, on rank 0; ``None`` elsewhere."""
        return self.all_nodes.stream(values, lambda pieces: joined(pieces, self.scratch))

    def whole_cells(self, values: Any) -> Any:
        """A cell array in the body's numbering, on rank 0; ``None`` elsewhere."""
        return self.all_cells.stream(values, lambda pieces: joined(pieces, self.scratch))
