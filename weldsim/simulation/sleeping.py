"""Which cells the stress solve may leave asleep, and for how long. The stored temperatures foretell it."""

import numpy as np

from weldsim.simulation.temperatures import CellTemperatures
from weldsim.system.arrays import Floats, Mask

#: A sleeping cell's temperature may lag by this many kelvin, plus this share of its excess temperature.
LAG, LAG_SHARE = 5.0, 0.03
#: The lengths of sleep that are tried, in thermal steps.
SPANS = (6, 12, 24, 48, 96, 192)
#: Waking costs about as much as this many thermal steps with the whole body awake.
WAKING = 3.0
#: Sleep is worth its trouble below this share of the cost of staying awake.
WORTHWHILE = 0.8


def plan_sleep(
    temperatures: CellTemperatures, step: int, latest: int, now: Floats, ambient: float
) -> tuple[Mask, int] | None:
    """The cells that may sleep from a thermal step, and the step by ``latest`` to wake at. Collective."""
    history, subdomain = temperatures.history, temperatures.subdomain
    born, allowed = history.birth_step[subdomain.cell_ids], LAG + LAG_SHARE * np.abs(now - ambient)
    idle, best, least = np.ones(len(now), bool), None, WORTHWHILE
    for end in (step + span for span in SPANS if step + span <= latest):
        steady = np.abs(temperatures.at(end) - now) < allowed
        idle = idle & ((born > end) | (steady & (born <= step)))
        awake = subdomain.total(int((~idle).sum())) / len(history.birth_step)
        if awake > least:
            break
        if (cost := awake + WAKING / (end - step)) < least:
            best, least = (idle, end), cost
    return best
