"""Which linear solver suits a model."""

import numpy as np

from weldsim.joint.sharing import cut_coordinates
from weldsim.mechanics.linear.dissection import dissect
from weldsim.mechanics.linear.petsc import PetscSolver
from weldsim.mechanics.linear.protocols import LinearSolver
from weldsim.mechanics.linear.substructures import Substructures
from weldsim.mechanics.unknowns import Unknowns
from weldsim.system.arrays import Mask
from weldsim.system.memory import IN_MEMORY, machine_memory, on_disk

#: The substructure solver is chosen while the ranks share no more than this many unknowns. It and MUMPS
#: serve up to this many unknowns, and multigrid beyond.
SUBSTRUCTURE_INTERFACE, MUMPS_UNKNOWNS = 4000, 1_500_000
#: Single precision would lose a soft way to deform: the hinge of a tacked plate, or the bending of a pipe
#: that is more than this many walls long.
SINGLE_SLENDERNESS = 80


def choose_solver(
    choice: str, unknowns: Unknowns, threads: int, single: bool, left_out: Mask
) -> LinearSolver:
    """The solver that `solver.linear` names, or with "auto" the quickest that fits. Collective.

    ``single`` allows factors in single precision. The cells ``left_out`` need not be in the matrix, and the
    unknowns that they alone have will be held.
    """
    subdomain = unknowns.subdomain
    large = unknowns.total_count > MUMPS_UNKNOWNS
    fits = not large and unknowns.interface_count <= SUBSTRUCTURE_INTERFACE
    if choice == "substructure" or (choice == "auto" and fits):
        centres = cut_coordinates(unknowns.body)[subdomain.cell_ids]
        tree = dissect(subdomain.cells, centres, unknowns.of_cells, unknowns.shared, left_out)
        body = unknowns.body
        stocky = np.ptp(body.points, axis=0).max() < SINGLE_SLENDERNESS * body.thickness
        real = np.float32 if single and stocky and body.frame.is_ring else np.float64
        fits = subdomain.total(tree.memory(real)) <= IN_MEMORY * machine_memory()
        try:
            solver = Substructures(tree, unknowns, threads, np.empty if fits else on_disk, real)
        except OSError:
            solver = None
        if not subdomain.total(int(solver is None)) and solver:
            return solver
    return PetscSolver(unknowns, "gamg" if choice == "gamg" or (choice == "auto" and large) else "mumps")
