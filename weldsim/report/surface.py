"""The skin of the mesh with its fields, as the report's 3D view reads it."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from weldsim.mesh.bricks import FACES, neighbours
from weldsim.results import Result
from weldsim.results.chart import MIRROR_VECTOR
from weldsim.results.vtk import stress_fields
from weldsim.system.arrays import Ints, Mask

#: The point arrays that can be shown, with their labels and units.
FIELDS = {
    "longitudinal": ("Longitudinal stress", "MPa"),
    "transverse": ("Transverse stress", "MPa"),
    "normal": ("Normal stress", "MPa"),
    "von_mises": ("Von Mises stress", "MPa"),
    "peak_temperature": ("Peak temperature", "°C"),
}
#: Colour scales, for fields with and without a sign.
SIGNED = ("#0b3d74", "#2f7bb8", "#9cc6de", "#ececea", "#f3ae8a", "#cd4a35", "#7a0c1e")
RISING = ("#d9dee5", "#f7dc8d", "#f2a13f", "#d9502a", "#951b45", "#3b0f4f")


def outer_faces(cells: Ints, on_mirror: Mask) -> Ints:
    """The nodes (faces, 4) of the cells' free faces, apart from those in a half model's mirror plane."""
    faces = cells[:, FACES][neighbours(cells) < 0]
    return faces[~on_mirror[faces].all(axis=1)]


def _skin(cells: Ints, on_mirror: Mask) -> Ints:
    return outer_faces(cells, on_mirror)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def _packed(values: NDArray[Any], kind: str) -> str:
    """Column after column, in base64."""
    return base64.b64encode(values.T.astype(kind).tobytes()).decode()


def surface(result: Result) -> dict[str, Any]:
    """The whole joint's triangles, those of the part behind the mid-weld section, and the nodes' values."""
    body = result.body
    cells = body.cells[result.weld.alive]
    skins = {"whole": _skin(cells, body.on_mirror)}
    if body.section is None:
        ahead = body.frame.to_weld(body.points[cells].mean(axis=1))[:, 0] - result.summary["mid_weld"]
        behind = ahead % 360 > 180 if body.frame.is_ring else ahead < 0
        if behind.any() and not behind.all():
            skins["cut"] = _skin(cells[behind], body.on_mirror)

    nodes = np.unique(np.concatenate(list(skins.values())))
    skins = {name: np.searchsorted(nodes, triangles) for name, triangles in skins.items()}
    vectors, at_points = (
        {"points": body.points[nodes]},
        {"peak_temperature": result.history.peak_temperature[nodes]},
    )
    if (stress := result.weld.node_stress) is not None:
        vectors["displacement"] = result.deformation.displacement[nodes]
        at_points |= stress_fields(body, body.points[nodes], stress[nodes])
    scalars = {name: at_points[name] for name in FIELDS if name in at_points}
    if body.symmetric:
        skins = {name: np.concatenate([skin, skin[:, ::-1] + len(nodes)]) for name, skin in skins.items()}
        vectors = {name: np.concatenate([half, half * MIRROR_VECTOR]) for name, half in vectors.items()}
        scalars = {name: np.tile(half, 2) for name, half in scalars.items()}
    return {
        **{name: _packed(values, "<f4") for name, values in vectors.items()},
        "triangles": {name: _packed(skin, "<u4") for name, skin in skins.items()},
        "fields": [
            {"label": FIELDS[name][0], "unit": FIELDS[name][1], "values": _packed(values, "<f4")}
            for name, values in scalars.items()
        ],
        "signed": SIGNED,
        "rising": RISING,
        "isSection": body.section is not None,
    }
