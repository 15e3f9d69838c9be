"""Runs of the torch made ready for the solver: their filler, their time steps and their checks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from heatsource.source import Source, grid
from weldsim.errors import InputError
from weldsim.joint.kinds.kind import JointKind
from weldsim.joint.layout import Layout, Notes, TorchRun
from weldsim.joint.model import Body
from weldsim.joint.procedure.blocks import HEATING_STEPS, dwell, plan_blocks
from weldsim.joint.procedure.default_source import STIRRING, default_source
from weldsim.joint.procedure.steps import Wait, WeldPass
from weldsim.mesh.bricks import CORNERS
from weldsim.system import limits
from weldsim.system.arrays import Floats, Ints, Mask

if TYPE_CHECKING:
    from weldsim.case.schema.case import Case

_TOUCH = 1e-5


@dataclass(frozen=True)
class _Cells:
    """A body's cells as the torch meets them."""

    corners: Floats
    centres: Floats
    radii: Floats

    @classmethod
    def of(cls, body: Body) -> _Cells:
        corners = body.points[body.cells]
        centres = corners.mean(axis=1)
        return cls(corners, centres, np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1))

    def gaps(self, points: Floats) -> Floats:
        """How near each cell comes, at the least, to one point or to a point of its own."""
        return np.linalg.norm(self.centres - points, axis=1) - self.radii


def plan_passes(
    case: Case, layout: Layout, kind: JointKind, notes: Notes, fitted: bool
) -> list[Wait | WeldPass]:
    """Each run, after its wait. It lays the unborn cells of its bead whose centres it passes.

    Unless ``fitted``, a default source stays its envelope, in a pool that is not stirred.
    """
    body, cells = layout.body, _Cells.of(layout.body)
    born = body.bead == 0
    passes: list[WeldPass] = []
    steps: list[Wait | WeldPass] = []
    told: set[tuple[int, str]] = set()
    steps_so_far = 0.0

    def warn(run: TorchRun, code: str, text: str) -> None:
        # Forty runs of one block need say a thing only once.
        if (topic := (id(run.spec), code)) not in told:
            told.add(topic)
            notes.warn(code, f"{run.name.capitalize()}: {text}")

    for run in layout.runs:
        if body.symmetric and not run.source.symmetric:
            raise InputError(
                f"The source of {run.name} is not the same on both sides. Remove joint.symmetry."
            )
        distance = run.path.distance_of(cells.centres)
        passed = (distance > -_TOUCH) & (distance < run.path.length + _TOUCH)
        if not kind.swept:
            # An imported bead may bend back, so that cells far from the torch come level with it too.
            passed &= cells.gaps(run.path.position(distance)) < max(run.source.reach)
        laid = np.flatnonzero(passed & ~born & (body.bead == run.bead))
        born[laid] = True
        crosses_at = None
        if body.section is not None and not passed.any():
            warn(
                run,
                "pass-misses-section",
                "it does not cross the section, which gets none of its heat. Solve in 3D to include it.",
            )
            travel = run.source.size.front
        else:
            if run.bead and not len(laid) and body.section is None:
                raise InputError(
                    f"{run.name.capitalize()} reaches no cell of {_bead_name(layout, run.bead)} that is "
                    "still to be "
                    "laid. Check where it runs, make the mesh finer, or give `remelt = true`."
                )
            if body.section is not None:
                crosses_at = float(np.clip(distance[0], 0.0, run.path.length))
                front, rear, _, _ = run.source.size
                if not front <= crosses_at <= run.path.length - rear:
                    warn(
                        run,
                        "arc-ends-at-section",
                        "its arc strikes or stops at the section, which cannot model that. Move section_at.",
                    )
            size, off_edge = _footprint(run, cells, born, distance, crosses_at)
            if off_edge:
                warn(
                    run,
                    "torch-off-edge",
                    "the torch runs partly off the edge. Its whole power still goes into the metal.",
                )
            if coarse := _too_coarse(run, size, body.heated_as_section):
                warn(
                    run,
                    "coarse-mesh",
                    f"the mesh is far coarser than the source ({coarse}). The energy is right, but peak "
                    "temperatures and the fusion zone are not resolved. Refine the mesh.",
                )
            travel = run.source.size.front / 3 if body.section else min(size[0], run.source.size.front)
        spec, source, stirring = run.spec, run.source, 1.0
        birth = _birth_temperature(layout, run, laid)
        # Filler that is born solid has to be heated through, which the envelope does.
        if spec.source is None and fitted and birth >= min(material.solidus for material in layout.materials):
            source, stirring = default_source(layout, run, born, laid, case.environment.start), STIRRING
            # In 3D, more than two steps to a cell would gain nothing.
            front = source.size.front
            travel = front / 3 if body.section else np.clip(front / case.mesh.refine, travel / 2, travel)
        travel = dwell(source) / HEATING_STEPS if body.layered else travel
        step = case.time.step or travel / spec.speed / case.time.refine
        if body.section is None:
            steps_so_far += run.path.length / spec.speed / step
            fix = "Check the speeds, or raise time.step."
            limits.require_within(steps_so_far, limits.STEPS, "arc-on steps", fix)
        interpass = _interpass(case, run)
        passes.append(
            WeldPass(
                run.name,
                spec.net_power,
                spec.speed,
                run.path,
                source,
                laid,
                np.clip(distance[laid], 0.0, run.path.length),
                birth,
                float(step),
                crosses_at,
                spec.stirring or stirring,
                spec,
                plan_blocks(body, run.path, source, step * spec.speed) if body.layered else None,
            )
        )
        steps += [Wait(run.wait, interpass if steps else None), passes[-1]]
    _check_whole(layout, cells, born, passes)
    return steps


def _check_whole(layout: Layout, cells: _Cells, born: Mask, passes: list[WeldPass]) -> None:
    body = layout.body
    if not born.all():
        bead = int(body.bead[~born].min())
        missed = ~born & (body.bead == bead)
        where = ", ".join(f"{value:.4g}" for value in body.frame.to_weld(cells.centres[missed][:1])[0])
        raise InputError(
            f"No pass reaches {missed.sum()} cells of {_bead_name(layout, bead)}, the first at [{where}]. "
            "Lengthen its pass, or add one."
        )
    if body.section is not None and passes and all(weld.crosses_at is None for weld in passes):
        raise InputError(
            f"No pass crosses the section at {body.section.at:g}. Move it with joint.section_at."
        )


def _bead_name(layout: Layout, bead: int) -> str:
    return f'bead {bead} ("{layout.bead_names[bead - 1]}")' if layout.bead_names else f"bead {bead}"


def _footprint(
    run: TorchRun, cells: _Cells, born: Mask, distance: Floats, plane: float | None
) -> tuple[Floats, bool]:
    """The usual size (ahead, side, depth) of the cells under a torch, and whether it leaves the metal."""
    path, (first, last) = run.path, _core(run.source)
    nearest = np.clip(distance, 0.0, path.length)
    near = np.flatnonzero(born & (cells.gaps(path.position(nearest)) < max(run.source.reach)))
    stops = [plane] if plane is not None else [0.0, path.length]
    if plane is None and len(near):
        stops += np.quantile(nearest[near], [0.1, 0.3, 0.5, 0.7, 0.9]).tolist()
    sizes, off_edge = [], False
    for s in stops:
        close = near[
            np.linalg.norm(cells.centres[near] - path.position(s), axis=1) - cells.radii[near]
            < max(run.source.reach)
        ]
        local = np.stack(path.local(cells.corners[close].reshape(-1, 3), s), axis=-1).reshape(-1, 8, 3)
        low, high = local.min(axis=1), local.max(axis=1)
        heated = ((low < last) & (high > first)).all(axis=1)
        # A torch is over the metal if some lies level with it, even across a gap.
        slack = 0.1 * run.source.size.front
        off_edge |= not (heated & (low[:, 0] < slack) & (high[:, 0] > -slack)).any()
        if heated.any():
            hottest = local[heated][np.argsort(np.linalg.norm(local[heated].mean(axis=1), axis=1))[:8]]
            edges = np.abs(np.einsum("ke,ckx->cex", CORNERS, hottest)) / 4
            sizes.append(np.median(edges.max(axis=1), axis=0))
    if not sizes:
        raise InputError(
            f"The torch of {run.name} misses the metal: none lies within its source. Check where it runs and "
            "which way it points, and the size of the source."
        )
    return np.median(sizes, axis=0), off_edge


def _core(source: Source) -> tuple[Floats, Floats]:
    """The corners (ahead, side, depth) of the box in which a source has a twentieth of its peak or more."""
    points = []
    for _, part in source.parts:
        ahead, side, depth, _ = grid(part, 24)
        density = part.density(ahead, side, depth)
        hot = np.column_stack([ahead, side, depth])[density >= density.max() / 20]
        # A surface source falls on whatever faces it, a little above or below.
        spread = np.array([0.0, 0.0, part.reach.half_width if part.surface else part.reach.depth / 24])
        points += [hot - spread, hot + spread]
    return np.concatenate(points).min(axis=0), np.concatenate(points).max(axis=0)


def _too_coarse(run: TorchRun, size: Floats, section: bool) -> str:
    """The directions in which one cell is larger than a whole semi-axis of the source."""
    found = []
    for _, part in run.source.parts:
        front, rear, half_width, depth = part.size
        spans = {"long": 0.75 * (front + rear), "wide": half_width, "deep": depth}
        found += [
            f"cells {cell:.2g} mm {word}"
            for cell, (word, span) in zip(size, spans.items(), strict=True)
            if cell > 1.01 * span and not (section and word == "long")
        ]
    return ", ".join(dict.fromkeys(found))


def _interpass(case: Case, run: TorchRun) -> float | None:
    floors = {"ambient": case.environment.ambient}
    for number, sink in enumerate(case.sinks, 1):
        if sink.temperature is not None and sink.conductance:
            floors[f"the temperature of sink.{number}"] = sink.temperature
    name, floor = max(floors.items(), key=lambda item: item[1])
    if run.spec.interpass is not None and run.spec.interpass <= floor:
        raise InputError(
            f"The `interpass` of {run.name.partition(',')[0]}, {run.spec.interpass:g} °C, "
            f"is at or below {name}, "
            f"{floor:g} °C, so the joint would never cool to it. Raise `interpass`."
        )
    return run.spec.interpass


def _birth_temperature(layout: Layout, run: TorchRun, laid: Ints) -> float:
    """The pass's own, or the lowest at which its filler is wholly molten."""
    metals = [layout.materials[part] for part in np.unique(layout.body.part[laid])] or [layout.materials[0]]
    molten = max(
        max(metal.melting_point, metal.liquidus if metal.latent_heat else -np.inf) for metal in metals
    )
    given = run.spec.birth_temperature
    if given is not None and given > 2 * molten:
        raise InputError(
            f"The `birth_temperature` of {run.name}, {given:g} °C, is far above the melt at {molten:g} °C. "
            "Lower it."
        )
    return float(molten if given is None else given)
