"""One rank's cells: which are there, how hot they are, and how they answer a displacement."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from materials import Material
from materials.laws import law_of
from materials.laws.elasticity import Elasticity
from materials.laws.law import NORMAL_THETA, SHEAR_MODULUS, THETA, TO_TENSOR
from materials.laws.points import MaterialPoints
from weldsim.mechanics import elements
from weldsim.mechanics.fixtures import Fixtures
from weldsim.mechanics.foundation import Foundation
from weldsim.mechanics.shape import Shape
from weldsim.mechanics.supports import TACK
from weldsim.mechanics.turning import turned_axes
from weldsim.system.arrays import Floats, Ints, Mask
from weldsim.system.threads import share_out

#: The stiffness, against the cold metal's, of a cell that is not there. It carries the loose nodes along
#: and keeps the matrix regular; at a strain of 100 % its stress would be 0.02 MPa.
ABSENT = 1e-7
#: Fewer cells than this are not worth a second thread.
THREAD_CELLS = 400


class Cells:
    """Trial responses leave the committed state alone until ``commit``."""

    def __init__(
        self, materials: Sequence[Material], part: Ints, shape: Shape, start: float, threads: int
    ) -> None:
        """All the cells start alive and stress-free at the temperature ``start``."""
        self.part, self.shape, self.start, self.threads = part, shape, start, threads
        count, points = len(shape.volume), len(shape.points)
        self.node_count = int(shape.nodes.max()) + 1
        self.all, self._apart = np.arange(count), np.zeros_like(shape.nodes)
        self.awake = self.all  #: the others are neither heated nor evaluated
        self._behind = np.zeros(count)  #: s, for which each has slept
        #: 1 for a live cell. ``TACK`` or ``ABSENT`` makes it cold, elastic and that much softer.
        self.presence = np.ones(count)
        #: Absent cells that are not in the matrix, and so must exert no force at all.
        self.left_out: Mask = np.zeros(count, bool)
        self.temperature = self._target = np.full(count, float(start))
        #: Springs whose forces and stiffness count with the cells' own.
        self.foundation: Foundation | None = None
        self.fixtures: Fixtures | None = None  #: likewise
        laws = [
            law
            for material in materials
            for law in (
                Elasticity(material, start, ABSENT),
                Elasticity(material, start, TACK),
                law_of(material),
            )
        ]
        self.points = MaterialPoints(laws, count, points)
        self._kinds = list(dict.fromkeys(map(type, laws)))
        self._kind_of_law = np.array([self._kinds.index(type(law)) for law in laws])
        self.trial = elements.blank_trial(shape, turned_axes(0))
        self.reset(self.all, 1.0, np.zeros(3 * self.node_count))
        self.heat(self.temperature, 0.0)

    @property
    def large(self) -> bool:
        """Whether deflections are taken as large."""
        return len(self.trial.turned.rotation) > 0

    def allow_turning(self, displacement: Floats | None = None) -> None:
        """Take deflections as large from now on, with the stress that they have at this displacement."""
        self.trial = self.trial._replace(turned=turned_axes(len(self.all)))
        if displacement is not None:
            small = elements.strains(self.all, displacement, self.shape, turned_axes(0))
            self.points.shift(self.strains(self.all, displacement) - small)

    def freeze(self) -> None:
        """From now on let the metal be elastic about its present state, with small deflections."""
        self.trial = self.trial._replace(
            turned=turned_axes(0)._replace(force=np.zeros((len(self.all), 7, 3)))
        )
        self._kind_of_law[:] = self._kinds.index(Elasticity)

    def strains(self, cells: Ints, displacement: Floats) -> Floats:
        """The strains (cells, points, 6) of some cells."""
        return elements.strains(cells, displacement, self.shape, self.trial.turned)

    def _laws(self, cells: Ints) -> Ints:
        return 3 * self.part[cells] + np.searchsorted([ABSENT, TACK], self.presence[cells])

    def heat(self, temperature: Floats, duration: float) -> None:
        """Begin a step that ends at these cell temperatures."""
        self._target, self._duration = self.temperature.copy(), duration
        self._target[self.awake] = temperature[self.awake]
        self.points.begin_step(self.temperature, self._target, duration + self._behind, self.awake)

    def reset(
        self, cells: Ints, presence: float, displacement: Floats, temperature: float | None = None
    ) -> None:
        """Birth or death: the cells forget their past, and are stress-free as they now lie."""
        temperature = self.start if temperature is None else temperature
        self.presence[cells], self.temperature[cells] = presence, temperature
        self.points.reset(cells, self._laws(cells), self.strains(cells, displacement), temperature)

    def restore(self, presence: Floats, temperature: Floats, state: Mapping[str, Floats]) -> None:
        """Take up a committed state."""
        self.presence, self.temperature = presence, temperature
        self.points.restore(self._laws(self.all), state)

    def respond(self, cells: Ints, displacement: Floats) -> None:
        """Find the trial response of some cells to the nodes' displacements."""
        self._respond(cells, displacement, self.shape)
        self.trial.force[cells[self.left_out[cells]]] = 0
        if self.foundation:
            self.trial.force[cells] += self.foundation.forces(cells, displacement)
        if self.fixtures:
            self.trial.force[cells] += self.fixtures.forces(cells, displacement, self.presence)

    def respond_about(self, cells: Ints, displacement: Floats, corners: Floats) -> None:
        """Give cells the trial of their own ``corners``, and its tangent's forces at ``displacement``."""
        held = self.fixtures.forces(cells, displacement, self.presence) if self.fixtures else 0.0
        self._apart[cells] = np.arange(8 * len(cells)).reshape(-1, 8)
        self._respond(cells, corners.ravel(), self.shape._replace(nodes=self._apart))
        rest = displacement.reshape(-1, 3)[self.shape.nodes[cells]] - corners
        matrices = elements.stiffness(cells, self.shape, self.trial, np.zeros(len(cells)), False)
        self.trial.force[cells] += held + (matrices @ rest.reshape(-1, 24, 1))[:, :, 0]

    def _respond(self, cells: Ints, displacement: Floats, shape: Shape) -> None:
        points = self.points
        arguments = (displacement, shape, points.properties, points.old, points.new, points.changed)

        def work(_: int, some: Ints) -> None:
            kinds = self._kind_of_law[points.law_of[some]]
            for number, kind in enumerate(self._kinds):
                if len(own := some[kinds == number]):
                    elements.responder(kind)(own, *arguments, self.trial, np.empty((3, 8, 6)))

        share_out(work, [cells] if len(cells) < THREAD_CELLS else np.array_split(cells, self.threads))

    def forces(self, cells: Ints) -> Floats:
        """The trial forces of some cells on the nodes."""
        return elements.add_forces(cells, self.shape.nodes, self.trial.force, self.node_count)

    def stiffness(self, cells: Ints, geometric: float = 1.0, damped: bool = False) -> Floats:
        """The trial tangent matrices of some cells, with a share of any geometric stiffness."""
        # A cell that is not there may be strained without limit, and must not buckle.
        matrices = elements.stiffness(
            cells, self.shape, self.trial, geometric * (self.presence[cells] == 1), damped
        )
        if self.fixtures:
            self.fixtures.add_stiffness(cells, matrices)
        return matrices + self.foundation.stiffness(cells) if self.foundation else matrices

    def unload(self) -> None:
        """Give the trial the tangent with which the metal would unload, which is elastic."""
        self.trial.tangent[:, :, [THETA, NORMAL_THETA]] = 1
        self.trial.softness[:] = 0

    @property
    def is_up_to_date(self) -> Mask:
        """The cells that did not sleep through the last step."""
        return self._behind == 0

    @property
    def shear_modulus(self) -> Floats:
        """Each cell's, at the trial."""
        return self.trial.tangent[:, 0, SHEAR_MODULUS]

    @property
    def stress(self) -> Floats:
        """The trial stress (cells, 6), the mean over each cell."""
        return self.trial.stress @ TO_TENSOR

    def geometric_stiffness(self) -> Callable[[Floats], Floats]:
        """Of the live cells at the trial, as a product with a motion. Needs ``large`` or ``freeze``."""
        turned, live = self.trial.turned, np.flatnonzero(self.presence == 1)
        turned = turned if self.large else turned_axes(len(self.all))._replace(force=turned.force)
        return lambda displacement: elements.geometric_forces(live, self.shape, turned, displacement)

    def commit(self) -> None:
        """Accept the trial response."""
        self.points.commit()
        self.temperature = self._target.copy()
        self._behind += self._duration
        self._behind[self.awake] = 0
