"""What the equilibrium iteration asks of a linear solver."""

from collections.abc import Callable
from typing import Protocol

from weldsim.system.arrays import Floats, Ints, Mask

#: The present tangent matrices of some cells, on their unknowns.
type Tangent = Callable[[Ints], Floats]


class Focus(Protocol):
    """The problem that is left on some of the cells when all the others answer linearly.

    Vectors cover ``unknowns`` alone. Forces are partial, and motions agree between the ranks.
    """

    cells: Ints
    unknowns: Ints
    load: Floats  #: the out-of-balance force, with that of the other cells condensed into it

    def solve(self, load: Floats) -> Floats:
        """The motion that a load causes, by the stored tangent."""

    def is_too_soft(self, load: Floats, motion: Floats) -> bool:
        """Whether ``solve`` overshot, because a rough ``refresh`` has put off too much."""

    def resistance(self, motion: Floats) -> Floats | float:
        """The force with which the other cells resist a motion."""

    def narrow(self, active: Mask, load: Floats) -> "Focus":
        """A focus on at least these cells, whose ``spread`` reaches the unknowns of this one."""

    def spread(self, motion: Floats) -> Floats:
        """The motion of all the unknowns, the others' having been brought into balance with this one."""


class LinearSolver(Protocol):
    """A stored tangent. Every method is collective."""

    name: str
    #: Iterations that are worth making with an old tangent before it is brought up to date.
    patience: int
    #: Whether ``refresh`` fails on a tangent that is not positive definite.
    tells_indefinite: bool
    #: Those that only sleeping cells have.
    sleeping_unknowns: Mask

    def hold(self, fixed: Mask) -> None:
        """Say which unknowns may not move, from the next ``refresh`` on."""

    def refresh(self, stale: Mask, tangent: Tangent, roughly: bool = False) -> Ints | None:
        """Renew the tangent of at least these cells. Returns those renewed, or None if that fails.

        If ``roughly``, what that changes far away may be put off until a later call.
        """

    def sleep(self, idle: Mask) -> Mask:
        """Leave any of these cells, and no others, out of all that follows. Returns those that it will."""

    def sleeping_forces(self, motion: Floats) -> Floats:
        """The forces with which the sleeping cells resist a motion of their rim."""

    def extended(self, motion: Floats) -> Floats:
        """A motion, with that of the ``sleeping_unknowns`` brought into balance with it."""

    def focus(self, active: Mask, load: Floats) -> Focus:
        """Narrow the problem to at least these cells."""

    def close(self) -> None:
        """Free what the garbage collector cannot."""
