"""What the fixtures did during a run: their reactions over time, and the spring-back at each release."""

import json
from typing import Any

import numpy as np

from weldsim.case import Case
from weldsim.joint.kinds import kind_of
from weldsim.joint.procedure.steps import Release
from weldsim.mechanics.reactions import Reactions
from weldsim.mechanics.solver import StressSolver
from weldsim.results.solution import FixtureHistory, Pose, SpringBack
from weldsim.simulation.state import pose_of
from weldsim.system.arrays import Floats
from weldsim.system.blocks import blocks, joined

_KEYS = ("released_at", "released", "displacements", "section_strains")


class FixtureLog:
    """Every method is collective, and the shapes are kept on rank 0."""

    def __init__(self, case: Case, solver: StressSolver, saved: dict[str, Any]) -> None:
        """``saved`` is a checkpoint, or empty. That of an earlier release has no log."""
        body, self.solver = solver.joint.body, solver
        self.reactions = Reactions(solver, kind_of(body).wall(case).along[1] if body.section else None)
        self.times: list[float] = list(saved.get("log.times", ()))
        self.forces: list[Floats] = list(np.array(saved.get("log.forces", ())))
        stored = [saved.get(f"log.{key}", ()) if solver.subdomain.comm.rank == 0 else () for key in _KEYS]
        # The shapes are copied, because the next checkpoint replaces the file that they lie in.
        self.releases = [
            SpringBack(
                float(time),
                tuple(json.loads(names)),
                *(Pose(self._stacked([shape]), strain) for shape, strain in zip(moved, strains, strict=True)),
            )
            for time, names, moved, strains in zip(*stored, strict=True)
        ]

    def _stacked(self, shapes: list[Floats]) -> Floats:
        """A copy of some displacements, one after the other."""
        pieces = (shape[rows].copy() for shape in shapes for rows in blocks(len(shape)))
        return joined(pieces, self.solver.subdomain.scratch) if shapes else np.zeros((0, 3))

    def record(self) -> None:
        """Note the reactions of the committed state."""
        if self.reactions.jaws:
            self.times.append(self.solver.time)
            self.forces.append(self.reactions.now())

    def release(self, step: Release) -> None:
        """Take that step, and note the shape before and after it."""
        names = tuple(one.name for one in step.restraints if one in self.solver.fixtures)
        before = pose_of(self.solver)
        self.solver.apply(step)
        if (after := pose_of(self.solver)) and before:
            self.releases.append(SpringBack(self.solver.time, names, before, after))

    def snapshot(self) -> dict[str, Any]:
        """The log's part of a checkpoint."""
        poses = [(one.before, one.after) for one in self.releases]
        moved = self._stacked([pose.displacement for pair in poses for pose in pair])
        return {
            "log.times": np.array(self.times),
            "log.forces": np.array(self.forces),
            "log.released_at": np.array([one.time for one in self.releases]),
            "log.released": np.array([json.dumps(one.names) for one in self.releases], str),
            "log.displacements": moved.reshape(len(poses), 2, *self.solver.joint.body.points.shape),
            "log.section_strains": np.array([[pose.section_strain for pose in pair] for pair in poses]),
        }

    def history(self) -> FixtureHistory | None:
        """All that was noted, if the body had fixtures."""
        if not (self.times or self.releases):
            return None
        names = tuple(jaw.name for jaw in self.reactions.jaws)
        forces = np.reshape(self.forces, (len(self.times), len(names), 4))
        return FixtureHistory(names, np.array(self.times), forces, tuple(self.releases))
