"""Finding the displacements at which the cells' forces balance.

1. Evaluate every cell that is awake. Stop if no unknown is out of balance by more than the tolerance times
   its area.
2. Focus on the cells around those that are, with the rest of the body answering linearly.
3. Descend there, on a tangent that is renewed where it has gone stale.
4. Bring the rest of the body along, and go back to 1.

Only step 1 can accept a state, so the focus changes the cost and not the answer. A quick solve differs: it
evaluates the elastic cells once, and then makes its rounds among the others alone.

Forces far below the tolerance still bend a sheet that is near to buckling, or that lies under its own
weight. Such a body is accepted only once the iteration has also stopped moving it.
"""

from typing import NamedTuple

import numpy as np

from weldsim.mechanics.iteration.balance import Balance
from weldsim.mechanics.iteration.descent import Descent, Leaps
from weldsim.mechanics.iteration.guess import Guess
from weldsim.mechanics.iteration.tangent import BIRTH_JUMP, MODULUS_JUMP, Care
from weldsim.system.arrays import Floats, Mask

MOST_ROUNDS = 30
#: The focus takes in whatever is out of balance by this share of the worst.
FOCUS = 0.05
#: After this many rounds the focus is the whole body, where the line search guarantees progress.
FOCUSED_ROUNDS = 12
#: A step's first guess is poor when it is out of balance by this many tolerances.
POOR_GUESS = 25
#: A body has stopped once an iteration moves it by less than this share of its thickness, for each MPa of
#: the tolerance, and changes the forces of its fixtures by less than the same share.
AT_REST = 0.002
#: N. Fixtures that bear less than this are judged as if they bore it.
LEAST_PUSH = 0.1
#: If it has not stopped after this many rounds, the focus is the whole body.
RESTLESS_ROUNDS = 3
#: MPa. An iteration that is out of balance by this much more than at its start has diverged.
DIVERGED = 3e4
#: A quick solve accepts this many tolerances, and renews the tangent sparingly for so many rounds. If a part
#: of the body sleeps, it gives up after that many.
QUICK_TOLERANCES, QUICK_ROUNDS, SLEEPING_ROUNDS = 4, 6, 8


class Begun(NamedTuple):
    """How far a quick solve got without checking the whole body."""

    done: bool = False
    first: float = 0.0  #: MPa, the worst imbalance of its first guess
    moving: bool = False
    pushes: Floats | None = None  #: of the fixtures, at its first guess


class Equilibrium(Balance):
    """Every method is collective."""

    def solve(
        self,
        values: Floats,
        applied: Floats | float,
        tolerance: float,
        guess: Guess | None = None,
        quick: bool = False,
    ) -> bool:
        """Move ``values`` into balance with the partial forces ``applied``. Leaves their trial state.

        A ``quick`` solve leaves more out of balance, for the next step to take up, and the trial of elastic
        cells may lag behind its last motion. Every rank has a ``guess``, or none has.
        """
        play = self._play(tolerance)
        if not quick:
            return self._solve_whole(values, applied, tolerance, play, None)
        begun = self._solve_yielding(values, applied, tolerance, guess, play)
        return begun is not None and (
            begun.done or self._solve_whole(values, applied, tolerance, play, begun)
        )

    def _weigh(self, values: Floats, applied: Floats | float) -> tuple[Floats, float]:
        """Evaluate every waking cell. Returns the load that is left, and the worst imbalance."""
        load = applied - self.forces(values)
        self.imbalance = np.abs(self.unknowns.summed(load)) / self.area
        return load, self.subdomain.largest(self.imbalance)

    def _refresh(self, active: Mask, care: Care, poor: bool) -> bool:
        # A poor first guess yields in the wrong places, so its tangent is worse than the last step's.
        stale = np.zeros_like(active) if poor else active & self.tangent.changed(care)
        return self.tangent.refresh(stale, care, BIRTH_JUMP if poor else MODULUS_JUMP, stressed=not poor)

    def _solve_yielding(
        self,
        values: Floats,
        applied: Floats | float,
        tolerance: float,
        guess: Guess | None,
        play: Floats | None,
    ) -> Begun | None:
        """Balance the cells that yield or are far out, while the rest answer linearly. None on failure."""
        cells, accepted = self.cells, QUICK_TOLERANCES * tolerance
        yielding = cells.trial.softness > 0
        load, first = self._weigh(values, applied)
        if not np.isfinite(first):
            return None
        # A contact can close anywhere, so no part of a body on supports answers linearly.
        on_fixtures = cells.fixtures is not None
        pushes = cells.fixtures.push.copy() if cells.fixtures else None
        trusted = not (on_fixtures or self.tangent.may_have_turned(self.cells_at(self.imbalance > accepted)))
        active = self.cells_at(self.imbalance > max(tolerance, FOCUS * first)) | on_fixtures
        if guess is not None:
            cells.respond_about(guess.cells, self.unknowns.displacements(values), guess.corners)
            load, active[guess.cells] = applied - self.trial_forces(values), True
        poor = guess is None and first > POOR_GUESS * tolerance
        if not self._refresh(active, Care.SPARING, poor):
            return None
        watched = active | yielding | (cells.trial.softness > 0) | self.watched
        outer = Descent(self, self.solver.focus(watched, load), values, Care.SPARING)
        for attempt in range(1 if on_fixtures else QUICK_ROUNDS):
            if attempt and not self._refresh(active, Care.SPARING, False):
                return None
            inner = Descent(self, outer.focus.narrow(active, outer.load), outer.values, Care.SPARING)
            if guess is not None and not attempt:
                inner.join()
            inner.run(accepted / 2, poor and not attempt, play if on_fixtures else None)
            outer.follow(inner)
            imbalance, marked = outer.imbalance(), np.zeros(len(values), bool)
            if not (worst := self.subdomain.largest(imbalance)) < first + DIVERGED:
                return None
            if worst <= accepted:
                break
            marked[outer.focus.unknowns] = imbalance > max(tolerance, FOCUS * worst)
            active = self.cells_at(marked, outer.focus.cells)
        values += (motion := outer.focus.spread(outer.motion))
        moving = inner.moving if on_fixtures else play is not None and self._moves(motion, play)
        return Begun(trusted and worst <= accepted and not moving, first, moving, pushes)

    def _solve_whole(
        self,
        values: Floats,
        applied: Floats | float,
        tolerance: float,
        play: Floats | None,
        begun: Begun | None,
    ) -> bool:
        """Make rounds that each check the whole body, from the start or after a quick beginning."""
        cells, tangent, leaps, quick = self.cells, self.tangent, Leaps(self), begun is not None
        accepted = tolerance * (QUICK_TOLERANCES if quick else 1)
        _, first, moving, pushes = begun or Begun()
        for attempt in range(
            quick, SLEEPING_ROUNDS if self.sleep else MOST_ROUNDS * (1 + (play is not None))
        ):
            (load, worst), shifting = self._weigh(values, applied), False
            if cells.fixtures:
                pushes, before = cells.fixtures.push.copy(), pushes
                shifting = self._is_shifting(load, pushes, pushes if before is None else before, tolerance)
            # Small forces can still bend a thin plate a long way, so every step gets one solve.
            balanced = worst <= accepted and not shifting and (attempt > 0 or worst <= 1e-6 * tolerance)
            if balanced and not moving:
                return True
            first = first if attempt else worst
            if not worst < first + DIVERGED:
                return False
            restless = moving and attempt >= RESTLESS_ROUNDS
            if restless and cells.large and attempt > RESTLESS_ROUNDS and attempt % 2 == 0:
                values += leaps.leap(values, load)
                continue
            if balanced and quick and play is not None and not (restless or cells.fixtures):
                motion = self.linear_answer(load)
                if not (moving := self._moves(motion, play)):
                    return True
                values += motion
                continue
            active = self.cells_at(self.imbalance > max(tolerance, FOCUS * worst))
            if attempt and tangent.has_turned(active):
                tangent.renew(tangent.geometric)
            active |= (whole := restless or attempt >= FOCUSED_ROUNDS or cells.fixtures is not None)
            care = Care.SPARING if quick and attempt < RESTLESS_ROUNDS else Care.USUAL
            care = Care.EXACT if attempt >= FOCUSED_ROUNDS // 2 else care
            poor = attempt == 0 and worst > POOR_GUESS * tolerance
            if not self._refresh(active, care, poor):
                return False
            descent = Descent(self, self.solver.focus(active, load), values, care)
            descent.run(accepted / 2 if quick else 0.7 * tolerance, poor, play if whole else None)
            values += (motion := descent.focus.spread(descent.motion))
            moving = descent.moving if whole else play is not None and self._moves(motion, play)
        return False

    def _play(self, tolerance: float) -> Floats | None:
        """How far each unknown may still move, if that matters. Those of absent cells alone may wander."""
        if not (self.cells.large or self.cells.fixtures):
            return None
        return np.where(self.on_metal(), AT_REST * tolerance * self.unknowns.body.thickness, np.inf)

    def _moves(self, motion: Floats, play: Floats) -> bool:
        return self.subdomain.largest(np.abs(motion) / play) > 1

    def _is_shifting(self, load: Floats, pushes: Floats, before: Floats, tolerance: float) -> bool:
        """Whether the fixtures' forces have just changed, or have yet to take up the resultant of a load."""
        resultant = self.unknowns.displacements(load * self.free).reshape(-1, 3).sum(axis=0)
        sums = self.subdomain.total(np.append(np.abs([pushes, pushes - before]).sum(axis=1), resultant))
        return bool(np.abs(sums[1:]).max() > AT_REST * tolerance * (sums[0] + LEAST_PUSH))
