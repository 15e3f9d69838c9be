"""How near the finished weld is to buckling.

The load factor is found for the body as it is drawn, under the stress that the weld's plastic strains would
give it if it could not buckle. So it is the same whether or not the solve followed large deflection, and it
is below 1 for a body that has buckled. Clamps that are never released hold it; supports and weight do not.
"""

import numpy as np

from weldsim.errors import SolveError
from weldsim.joint.procedure.steps import Fixture, Restraint, Springs
from weldsim.mechanics.iteration.buckling import Mode, lowest_mode
from weldsim.mechanics.iteration.tangent import Care
from weldsim.mechanics.solver import StressSolver
from weldsim.results.solution import Buckling
from weldsim.simulation.state import without_rigid_motion


def twist_factor(solver: StressSolver) -> float:
    """The factor on a half model's present stress at which its present shape would twist. Collective."""
    fixtures = solver.fixtures
    # A folded plate that merely lies on a table would rock, which is no twist.
    pressed = any(isinstance(one, Springs) and one.preload.any() for one in fixtures)
    solver.hold(fixtures if pressed else _clamps(solver), antisymmetric=True)
    solver.equilibrium.forces(solver.values)
    solver.cells.unload()
    mode = _lowest(solver)
    solver.hold(fixtures)
    return mode.load_factor if mode else np.inf


def lowest_buckling(solver: StressSolver) -> Buckling | None:
    """On rank 0, or None if no factor would buckle the body. Collective; the solver is spent afterward."""
    cells, unknowns, joint, values = solver.cells, solver.unknowns, solver.joint, solver.values.copy()
    if joint.initial_shape is not None:
        values -= (initial := unknowns.of_nodes(joint.initial_shape))
        cells.points.shift(-cells.strains(cells.all, unknowns.displacements(initial)))
    clamps = _clamps(solver)
    solver.hold(clamps)
    values *= ~solver.equilibrium.free | (not cells.large)
    cells.freeze()
    solver.equilibrium.tangent.forget()
    if not solver.equilibrium.solve(values, 0.0, solver.tolerance):
        raise SolveError("The body as it is drawn could not be balanced.")
    found = [_whole(solver, lowest_mode(solver.equilibrium), False)]
    if joint.body.symmetric:
        solver.hold(clamps, antisymmetric=True)
        found.append(_whole(solver, _lowest(solver), True))
    return min(filter(None, found), key=lambda one: one.load_factor, default=None)


def _clamps(solver: StressSolver) -> list[Fixture]:
    """The fixtures that hold both ways."""
    return [
        one
        for one in solver.fixtures
        if isinstance(one, Restraint) or (isinstance(one, Springs) and one.pulls)
    ]


def _lowest(solver: StressSolver) -> Mode | None:
    tangent = solver.equilibrium.tangent
    ready = tangent.renew(0.0) if solver.cells.large else tangent.refresh(tangent.changed(Care.EXACT))
    return lowest_mode(solver.equilibrium) if ready else None


def _whole(solver: StressSolver, mode: Mode | None, antisymmetric: bool) -> Buckling | None:
    if mode is None:
        return None
    subdomain = solver.subdomain
    moved = solver.unknowns.displacements(without_rigid_motion(solver, mode.values)).reshape(-1, 3)
    moved = moved * (solver.supports.weights[3 * subdomain.node_ids, None] > 0)
    largest = max(subdomain.comm.allgather(moved.flat[np.abs(moved).argmax()]), key=abs)
    whole = subdomain.whole_nodes(moved / largest)
    return None if whole is None else Buckling(mode.load_factor, whole, antisymmetric)
