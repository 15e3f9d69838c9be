"""``checkpoint/stress.npz``: the state from which an interrupted stress solve goes on."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from materials import Material
from materials.laws import ChabochePlasticity, KinematicPlasticity, Plasticity, law_of
from materials.laws.flow import BACK, PLASTIC
from materials.laws.law import THREE_HALVES
from materials.laws.plasticity import SOFTENING
from weldsim.case import Case, fingerprint
from weldsim.errors import InputError
from weldsim.joint.model import Joint
from weldsim.mechanics.solver import StressSolver
from weldsim.simulation.parallel import on_root
from weldsim.system.archives import read_archive, write_archive
from weldsim.system.arrays import Floats, Ints

FORMAT = 2
_FILE = "checkpoint/stress.npz"


def save_checkpoint(folder: Path, case: Case, state: dict[str, Any]) -> None:
    """Store the arrays of ``state``."""
    write_archive(folder / _FILE, {"format": FORMAT, "fingerprint": fingerprint(case, "weld"), **state})


def load_checkpoint(folder: Path, case: Case, joint: Joint, comm: Any) -> dict[str, Any]:
    """What was stored, if anything, in the present format. Collective.

    Every rank maps the file, and so reads only the rows that it takes up.
    """
    path = folder / _FILE
    if not on_root(lambda: _is_there(path, case), comm):
        return {}
    stored = read_archive(path, verify=False)
    return stored if stored["format"] == FORMAT else _from_format_1(stored, case, joint)


def _is_there(path: Path, case: Case) -> bool:
    """Refuse a checkpoint that is there but cannot be resumed."""
    if not path.exists():
        return False
    stored = read_archive(path)
    if stored["format"] > FORMAT:
        raise InputError(f"{path} was written by a later weldsim. Upgrade weldsim to resume it.")
    if str(stored["fingerprint"]) != fingerprint(case, "weld"):
        raise InputError(f"{path} belongs to another case, so it cannot be resumed with this one.")
    return True


def _from_format_1(saved: dict[str, Any], case: Case, joint: Joint) -> dict[str, Any]:
    """It counted thermal strain from the starting temperature, and had no accumulated plastic strain.

    It had one back stress at most, and no softening. ``carry_over`` completes the state.
    """
    datum = np.array(
        [material.thermal_strain(np.array(case.environment.start)) for material in joint.materials]
    )
    volume = saved["volume_offset"] - 3 * datum[joint.body.part] * (saved["presence"] == 1)
    plastic, changed_law = saved["strain"][..., None], False
    state: dict[str, Floats] = {}
    for part, material in enumerate(joint.materials):
        law, cells = law_of(material), (joint.body.part == part) & (saved["presence"] == 1)
        temperature = saved["temperature"][cells, None]
        state |= {
            v.name: np.zeros((*plastic.shape[:2], v.size)) for v in law.variables if v.name not in state
        }
        if isinstance(law, KinematicPlasticity) and "back" in saved:
            for k, strain in enumerate(_back_strains(law, saved["back"][cells], temperature), 1):
                state[f"back_strain_{k}"][cells] = strain
        changed_law |= cells.any() and _has_changed(material, temperature, saved["strain"][cells])
    state["inelastic_strain"] = np.dstack(
        [saved["offset"], np.broadcast_to(volume[:, None, None], plastic.shape)]
    )
    state["plastic_strain"] = state["accumulated_plastic_strain"] = plastic
    named = {f"state.{name}": array for name, array in state.items()}
    return saved | named | {"lost_history": True, "changed_law": changed_law}


def _has_changed(material: Material, temperature: Floats, plastic_strain: Floats) -> bool:
    """Whether the present law would have led to another state than the law of release 0.1 did."""
    curved = material.kinematic_share and len(material.hardening.strains) > 2
    # That release took the name S355J2 for the card S355.
    if material.chaboche or material.softening_loss or curved or material.name == "S355J2":
        return True
    then, now = (curve.at(temperature, plastic_strain) for curve in (material.hardening, material.flow_curve))
    return bool((then - now > 0.01 * material.yield_stress(20.0)).any())


def _back_strains(law: KinematicPlasticity, ratio: Floats, temperature: Floats) -> list[Floats]:
    """The back strains that first loading would have left at the stored back stress.

    ``ratio`` is that back stress over the last value of the hardening curve.
    """
    curve = law.material.hardening
    size = np.linalg.norm(ratio, axis=-1, keepdims=True)
    # Metal that is too hot to harden has no curve of its own to read the strain from.
    rise = curve(np.where(curve(temperature)[..., -1] > 0, temperature, 20.0))
    beyond = THREE_HALVES * size / law.material.kinematic_share * rise[..., -1:] - rise[..., :-1]
    most = np.append(np.ones(len(curve.strains) - 2), np.inf if curve.is_endless else 0)
    strain = np.clip(beyond / (np.diff(rise) + 1e-12), 0, most) @ np.diff(curve.strains)
    return [ratio / (size + 1e-300) * np.minimum(strain, limit)[..., None] for limit in law.limits]


def carry_over(solver: StressSolver, temperatures: Iterable[Floats], birth_step: Ints) -> None:
    """Give a restored state of format 1 the variables that its release did not have.

    Softening follows from the cells' ``temperatures`` so far. Chaboche's back stresses are laid along the
    stress, and made just large enough for the point to go on carrying it, as far as its plastic strain
    allows.
    """
    cells, points = solver.cells, solver.cells.points
    if SOFTENING in points.variables:
        peak = np.where(birth_step[solver.subdomain.cell_ids] > 0, np.inf, cells.temperature)
        for temperature in temperatures:
            peak = np.fmax(peak, temperature)
    for law, members in points.members():
        if isinstance(law, Plasticity) and SOFTENING in law.variables:
            points.old[members, :, law.columns[SOFTENING]] = law.softened(peak[members])[:, None, None]
        if isinstance(law, ChabochePlasticity):
            strain = cells.strains(members, solver.unknowns.displacements(solver.values))
            state = points.old[members]
            elastic = strain[..., :5] - state[..., :5]
            back = law.back_strains(cells.temperature[members, None], elastic, state[..., PLASTIC])
            points.old[members, :, BACK : BACK + back.shape[-1]] = back
