"""The stress solver's committed state on the whole body. All is collective.

Each rank works out its own rows. Rank 0 gets them as arrays that are mapped if they are large.
"""

import numpy as np

from weldsim.mechanics.bending import bending_stress
from weldsim.mechanics.solver import StressSolver
from weldsim.mesh.rigid import turned_back
from weldsim.results.solution import Deformation, Pose
from weldsim.system.arrays import Floats


def pose_of(solver: StressSolver) -> Pose | None:
    """How the body lies, without the rigid motion that nothing but pins decides."""
    subdomain, supports, body = solver.subdomain, solver.supports, solver.joint.body
    values = solver.values if solver.cells.large else without_rigid_motion(solver, solver.values)
    moved = solver.unknowns.displacements(values).reshape(-1, 3)[: subdomain.owned]
    if solver.cells.large and supports.free.shape[1]:
        nodes = subdomain.node_ids[: subdomain.owned]
        weights = supports.weights[3 * nodes]
        moved = turned_back(body.points, moved, weights, supports.free, nodes, subdomain.total)
    if (displacement := subdomain.whole_nodes(moved)) is None:
        return None
    return Pose(displacement, values[-3:] if body.section and not body.frame.is_ring else np.zeros(0))


def without_rigid_motion(solver: StressSolver, values: Floats) -> Floats:
    """A rank's values of the unknowns, less the rigid motion that fits those of all ranks best."""
    subdomain = solver.subdomain
    return solver.supports.without_rigid_motion(
        values, solver.unknowns.ids, 3 * subdomain.owned, subdomain.total
    )


def stress_of(solver: StressSolver) -> Floats | None:
    """The mean stress of each cell, which is zero in those that are not alive."""
    stress: Floats | None = solver.subdomain.whole_cells(
        solver.cells.stress * (solver.cells.presence == 1)[:, None]
    )
    return stress


def deformation_of(solver: StressSolver) -> Deformation | None:
    """The pose and the stresses, with what the material laws report."""
    whole, cells = solver.subdomain.whole_cells, solver.cells
    pose, stress = pose_of(solver), stress_of(solver)
    bending = whole(bending_stress(cells.shape, _own_forces(solver)))
    means = {name: array.mean(axis=1) for name, array in cells.points.named(reported=True).items()}
    state = {name: whole(array[:, 0] if array.shape[1] == 1 else array) for name, array in means.items()}
    if pose is None or stress is None:
        return None
    return Deformation(
        pose.displacement, stress, state, solver.presence == 1, pose.strain_along, bending=bending
    )


def _own_forces(solver: StressSolver) -> Floats:
    """The nodal forces (cells, 24) of the metal alone, in the axes that turn with it."""
    cells, shape = solver.cells, solver.cells.shape
    if cells.large:
        return (shape.modes.swapaxes(1, 2) @ cells.trial.turned.force).reshape(-1, 24) * shape.volume[:, None]
    if cells.fixtures is None:
        return cells.trial.force
    moved = solver.unknowns.displacements(solver.values)
    return cells.trial.force - cells.fixtures.forces(cells.all, moved, cells.presence)
