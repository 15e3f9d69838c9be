"""``weld.npz``: the mesh and the final state, from which a result is reopened.

A result never rebuilds its mesh from its case, since a later release may mesh the same case differently.
"""

import json
import zipfile
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from weldsim.errors import InputError
from weldsim.joint.frames import frame_from_dict
from weldsim.joint.model import Body, Section
from weldsim.results.solution import Deformation
from weldsim.system.archives import read_archive, write_archive
from weldsim.system.arrays import Floats, Mask

FORMAT = 1
_BODY = ("points", "cells", "bead", "part")
_STATE = ("displacement", "stress")
_WELD = ("alive", "melting_points", "tracks")


@dataclass(frozen=True)
class StoredWeld:
    """What a result keeps of a joint and its solution, apart from the temperature history."""

    body: Body
    alive: Mask  #: (cells,) born and not removed at the end
    melting_points: Floats  #: °C, by ``body.part``
    tracks: Floats  #: (passes, points, 3): the torch of each pass at equal intervals from start to end
    deformation: Deformation | None
    node_stress: Floats | None  #: (nodes, 6) MPa, in the mesh's axes
    buckling_mode: Floats | None = None  #: (nodes, 3), as in ``Buckling``


def check_format(version: Any, path: Path) -> None:
    """Refuse a file that this release would misread."""
    if not isinstance(version, int):
        raise InputError(f"{path} is not part of a weldsim result: it has no format number.")
    if version > FORMAT:
        raise InputError(f"{path} was written by a later weldsim. Upgrade weldsim to open it.")


def store_weld(weld: StoredWeld, path: Path) -> None:
    """Write the file."""
    body, state = weld.body, weld.deformation
    arrays = {name: getattr(body, name) for name in _BODY}
    notes: dict[str, Any] = {
        "kind": body.kind,
        "frame": body.frame.to_dict(),
        "symmetric": bool(body.symmetric),
        "section": body.section and asdict(body.section),
        "layered": body.layered,
    }
    if state is not None:
        arrays |= {name: getattr(state, name) for name in _STATE} | {
            "node_stress": weld.node_stress,
            **state.state,
        }
        notes |= {"section_strain": state.section_strain, "state": list(state.state)}
    arrays |= {name: getattr(weld, name) for name in _WELD}
    if weld.buckling_mode is not None:
        arrays["buckling_mode"] = weld.buckling_mode
    write_archive(path, {"format": FORMAT, "notes": json.dumps(notes), **arrays})


def load_weld(path: Path) -> StoredWeld:
    """Read the file. The fields of a large weld are mapped, and read only where they are used."""
    try:
        stored = read_archive(path, writable=True)
        check_format(stored["format"].item(), path)
        notes = json.loads(str(stored["notes"]))
        body = Body(
            kind=notes["kind"],
            frame=frame_from_dict(notes["frame"]),
            symmetric=notes["symmetric"],
            section=notes["section"] and Section(**notes["section"]),
            layered=notes.get("layered", False),
            **{name: stored[name] for name in _BODY},
        )
        state = None
        if "stress" in stored:
            strain = notes["section_strain"] and tuple(notes["section_strain"])
            reported = {name: stored[name] for name in notes.get("state", ["plastic_strain"])}
            state = Deformation(
                section_strain=strain,
                state=reported,
                **{name: stored[name] for name in (*_STATE, "alive")},
            )
        return StoredWeld(
            body,
            deformation=state,
            node_stress=stored.get("node_stress"),
            buckling_mode=stored.get("buckling_mode"),
            **{name: stored[name] for name in _WELD},
        )
    except InputError:
        raise
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} is missing or damaged. Copy it again, or run the case again.") from error
