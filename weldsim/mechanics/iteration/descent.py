"""Two ways to lower the body's energy: L-BFGS with a line search on a focus, and whole Newton steps."""

import numpy as np

from weldsim.mechanics.iteration.balance import Balance
from weldsim.mechanics.iteration.tangent import Care
from weldsim.mechanics.linear.protocols import Focus
from weldsim.system.arrays import Floats, Ints

LINE_SEARCHES = 6
#: A descent that must also bring the body to rest makes up to this many iterations.
RESTING_ITERATIONS = 10
#: rad, root mean square. A leap turns the body by at most this, which stretches it to about yield. No cell
#: turns by more than twice as much.
LEAP = 0.05


class Descent:
    """Finds the ``motion`` of a focus's unknowns that balances its load. Every method is collective."""

    def __init__(self, balance: Balance, focus: Focus, values: Floats, care: Care) -> None:
        self.balance, self.focus, self.care = balance, focus, care
        self.values, self._start = values.copy(), values[focus.unknowns]
        self.load, self._force = focus.load, balance.trial_forces(values, focus.cells)[focus.unknowns]
        self._area = balance.area[focus.unknowns]
        self._memory: list[tuple[Floats, Floats, float]] = []
        self.motion = np.zeros(len(focus.unknowns))
        self.moving = False  #: whether the last iteration moved any unknown by more than its play

    def _forces(self, motion: Floats) -> Floats:
        self.values[self.focus.unknowns] = self._start + motion
        return self.balance.forces(self.values, self.focus.cells)[self.focus.unknowns]

    def _answer(self, load: Floats) -> Floats:
        """The stored tangent's. If that overshoots, the linear solver first does the work that it put off."""
        balance, motion = self.balance, self.focus.solve(load)
        if self.care is Care.SPARING and self.focus.is_too_soft(load, motion):
            balance.tangent.refresh(np.zeros(len(balance.cells.all), bool))
            return self.focus.solve(load)
        return motion

    def _take(self, motion: Floats, behind: Ints) -> None:
        """Move by this much more. Only the cells ``behind`` have yet to respond to it."""
        balance, focus = self.balance, self.focus
        self.motion = self.motion + motion
        self.values[focus.unknowns] = self._start + self.motion
        balance.cells.respond(behind, balance.unknowns.displacements(self.values))
        force = balance.trial_forces(self.values, focus.cells)[focus.unknowns]
        self.load = self.load - (force - self._force + focus.resistance(motion))
        self._force = force

    def follow(self, inner: "Descent") -> None:
        """Take up the motion that a descent on a narrower focus has found."""
        behind = np.setdiff1d(self.focus.cells, inner.focus.cells, assume_unique=True)
        self._take(inner.focus.spread(inner.motion), behind)

    def join(self) -> None:
        """Take one whole step, from forces that were linearised about a guess."""
        self._take(self._answer(self.load), self.focus.cells)
        self.balance.iterations += 1

    def run(self, aim: float, renew: bool, play: Floats | None) -> None:
        """Go on until the imbalance is below ``aim``.

        With ``renew`` the tangent is brought up to date after the first iteration. With ``play`` it goes on
        until the unknowns move by less than that.
        """
        balance, rows, tangent = self.balance, self.focus.unknowns, self.balance.tangent
        for iteration in range(renew + balance.solver.patience if play is None else RESTING_ITERATIONS):
            if renew and iteration == 1:
                in_focus = np.zeros(len(balance.cells.all), bool)
                in_focus[self.focus.cells] = True
                if not tangent.refresh(in_focus & tangent.changed(self.care), self.care):
                    break
                self._memory.clear()
            direction = self._direction()
            if not (slope := balance.subdomain.total(direction @ self.load)) > 0:
                break
            length = self._search(direction, slope)
            balance.iterations += 1
            if play is not None:
                self.moving = balance.subdomain.largest(max(length, 1) * np.abs(direction) / play[rows]) > 1
            if not self.moving and balance.subdomain.largest(self.imbalance()) <= aim:
                break
            if tangent.contact_has_changed():
                break

    def imbalance(self) -> Floats:
        """In MPa, at each of the focus's unknowns."""
        unknowns, rows, load = self.balance.unknowns, self.focus.unknowns, self.load
        if unknowns.interface_count:
            partial = np.zeros(unknowns.count)
            partial[rows] = load
            load = unknowns.summed(partial)[rows]
        return np.abs(load) / self._area

    def _search(self, direction: Floats, slope: float) -> float:
        """Move along a direction to where the energy's slope has mostly gone. Returns how far that was."""
        resistance, total = self.focus.resistance(direction), self.balance.subdomain.total
        low, high = (0.0, slope), (np.inf, 0.0)
        length = min(self.balance.room(self.values, direction, self.focus.unknowns), 1.0)
        for search in range(LINE_SEARCHES):
            force = self._forces(self.motion + length * direction)
            change = force - self._force + length * resistance
            left = total(direction @ (self.load - change))
            if abs(left) <= 0.6 * slope or search == LINE_SEARCHES - 1:
                break
            low, high = ((length, left), high) if left > 0 else (low, (length, left))
            if high[0] == np.inf:
                length *= slope / max(slope - left, slope / 4)
            else:
                length = low[0] + (high[0] - low[0]) * np.clip(low[1] / (low[1] - high[1]), 0.1, 0.9)
        self.motion += length * direction
        self._force, self.load = force, self.load - change
        if left < slope:
            self._memory.append((length * direction, change, length * (slope - left)))
        return length

    def _direction(self) -> Floats:
        """The stored tangent's answer to the load, corrected by the earlier steps and what they did."""
        total, load, shares = self.balance.subdomain.total, self.load, []
        for step, change, curvature in reversed(self._memory):
            shares.append(total(step @ load) / curvature)
            load = load - shares[-1] * change
        direction = self._answer(load)
        for (step, change, curvature), share in zip(self._memory, reversed(shares), strict=True):
            direction += (share - total(direction @ change) / curvature) * step
        return direction


class Leaps:
    """Newton steps without a line search, each shortened after one that went too far.

    A sheet that turns far along a straight line in the displacements also stretches, so a line search lets it
    turn only a little. After a leap, the next descent mends the stretch.
    """

    def __init__(self, balance: Balance) -> None:
        self.balance = balance
        self._last: Floats = np.zeros(0)
        self._most, self._stretch = LEAP, 1.0

    def leap(self, values: Floats, load: Floats) -> Floats:
        """The motion of the next one. Collective."""
        balance, subdomain = self.balance, self.balance.subdomain
        definite = balance.solver.tells_indefinite and balance.tangent.renew(1.0)
        if not (definite or balance.tangent.renew(0.0)):
            return np.zeros(len(load))
        step, shape = balance.linear_answer(load), balance.cells.shape
        if subdomain.total(self._last @ load if len(self._last) else 0.0) < 0:
            self._most, self._stretch = self._most / 2, 1.0
        elif len(self._last) and not definite:  # Without its geometric part the tangent is too stiff.
            self._stretch *= 2
        gradient = shape.modes[:, :3] @ balance.unknowns.displacements(step).reshape(-1, 3)[shape.nodes]
        weights = shape.volume * (balance.cells.presence == 1)
        turns = (gradient**2).sum(axis=(1, 2)) / 2 * (weights > 0)
        mean = subdomain.total(turns @ weights) / subdomain.total(weights.sum())
        turn = np.sqrt(max(mean, subdomain.largest(turns) / 4)) + 1e-300
        self._last = step * min(
            1.0 if definite else self._stretch, self._most / turn, balance.room(values, step)
        )
        return self._last
