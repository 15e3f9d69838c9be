"""The motions that do not strain a body."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from weldsim.system.arrays import Floats, Ints


def _arms(points: Floats, around: Floats) -> Floats:
    return (points - around.mean(axis=0)) / np.ptp(around, axis=0).max()


def rigid_modes(points: Floats, nodes: Ints | slice = slice(None)) -> Floats:
    """Three translations and three rotations, of like size, with shape (nodes, 3, 6)."""
    arms = _arms(points[nodes], points)
    turns = np.stack([np.cross(axis, arms) for axis in np.eye(3)], axis=2)
    return np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], axis=2)


def unstopped(stopped: Floats) -> Floats:
    """The combinations (modes, n) of some modes that leave all the rows of ``stopped`` (rows, modes) zero."""
    strength, combinations = np.linalg.eigh(stopped.T @ stopped)
    return combinations[:, strength < 1e-12 * max(strength.max(), 1)]


def turned_back(
    points: Floats,
    displacement: Floats,
    weights: Floats,
    free: Floats,
    nodes: Ints | slice = slice(None),
    total: Callable[[Floats], Floats] = np.asarray,
) -> Floats:
    """A displacement (nodes, 3) less its best fit by a rigid motion of any size.

    ``free`` (6, n) are the combinations of ``rigid_modes`` that may be used, and ``weights`` are the nodes'.
    Where ranks share the points, each gives its own ``nodes``, and ``total`` sums over the ranks.
    """
    modes = (rigid_modes(points, nodes) @ free).reshape(displacement.size, free.shape[1])
    weighted = modes.T * np.repeat(weights, 3)
    fit = free @ np.linalg.solve(total(weighted @ modes), weighted)
    size, centre, points = np.ptp(points, axis=0).max(), points.mean(axis=0), points[nodes]
    now = points + displacement - centre
    for _ in range(50):
        back = -total(fit @ (now + centre - points).ravel())
        screw = np.zeros((4, 4))
        screw[:3, :3], screw[:3, 3] = np.cross(np.eye(3), back[3:] / size), back[:3]
        motion = linalg.expm(screw)
        now = now @ motion[:3, :3].T + motion[:3, 3]
        if np.abs(back).max() < 1e-10 * size:
            break
    return now + centre - points
