"""A run of the torch in a layered body, where it heats one layer of cells at a time. Lengths are in mm.

A layer is several times as long as the source. If it were heated for as long as the torch is over it, it
would never melt. So it gets all its heat in the time that the source takes to pass one plane, and then cools
until the torch reaches the next layer.
"""

import math
from itertools import pairwise

import numpy as np

from heatsource import Path, Source
from weldsim.joint.meshing.grading import with_breaks
from weldsim.joint.model import Body
from weldsim.joint.procedure.steps import Blocks
from weldsim.system.arrays import Floats

#: An even source with the spread of a Goldak one is this share of its front and rear together.
_DWELL = 0.75
#: By default a layer is heated in this many steps.
HEATING_STEPS = 3
#: Each step of the pause that follows is this many times as long as the last.
_GROWTH = 1.7


def dwell(source: Source) -> float:
    """How far the torch travels while it heats a layer."""
    return _DWELL * (source.size.front + source.size.rear)


def plan_blocks(body: Body, path: Path, source: Source, travel: float) -> Blocks:
    """The arc-on steps of a run along the weld, which goes about ``travel`` in a step that heats."""
    planes, ring = body.layers.planes, body.frame.is_ring
    first, ahead = body.frame.to_weld(path.position(np.array([0.0, 1.0])))[:, 0]
    per_mm = (ahead - first + 180) % 360 - 180
    if ring:
        turns = math.ceil(abs(per_mm) * path.length / 360)
        planes = (planes + 360 * np.arange(-turns - 1, turns + 1)[:, None]).ravel()
    stations, layers, shares, ends = [0.0], list[int](), list[float](), list[int]()
    for start, end in pairwise(with_breaks([0.0, path.length], (planes[1:] - first) / per_mm, 1e-3)):
        # A torch that is off the end of a plate heats the last layer.
        layer = max(int(np.searchsorted(planes, first + per_mm * (start + end) / 2)) - 1, 0)
        heating, pause = _steps(end - start, dwell(source), travel)
        ends.append(len(shares) + len(heating))
        stations += (start + np.cumsum(np.append(heating, pause))).tolist()
        layers += [layer % len(body.layers.planes)] * (len(heating) + len(pause))
        shares += [*heating / heating.sum() * (end - start) / path.length, *0 * pause]
    return Blocks(np.array(stations), np.array(layers), np.array(shares), np.array(ends))


def _steps(length: float, dwell: float, travel: float) -> tuple[Floats, Floats]:
    """The torch's travel in the steps that heat a layer of this length, and in those of the pause."""
    dwell = length if length < dwell + travel else dwell
    count = math.ceil(dwell / travel - 0.2) or 1
    pauses = round(math.log(1 + (1 - 1 / _GROWTH) * (length - dwell) / travel, _GROWTH))
    growing = _GROWTH ** np.arange(pauses)
    return np.full(count, dwell / count), growing / (growing.sum() or 1) * (length - dwell)
