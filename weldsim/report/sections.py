"""Maps of the mid-weld section: the macro, and the longitudinal stress."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from weldsim.joint.kinds import kind_of
from weldsim.results import Result
from weldsim.results.chart import rotate
from weldsim.results.macro import Cut, area_of, fusion_excess
from weldsim.system.arrays import Floats, Ints
from weldsim.system.plotting import INK, MARGINS, plot

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_PARENT, _SECOND_PARENT, _AFFECTED = "#c9d1da", "#a9c8c0", "#f3c477"
_FUSED, _FILLER, _UNFUSED = "#c8401e", "#ee9478", "#1238d6"
_WIDTH = 6.4  # inches
_KEY = 0.4  # inches under the axis, for the legend or the colour bar


def _outlines(cut: Cut, group: Ints) -> Floats:
    """The edges (n, 2, 2) that bound each group of polygons."""
    edges = np.stack([cut.points, np.roll(cut.points, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    keys = np.column_stack([np.repeat(group, cut.points.shape[1]), edges.sum(axis=1).round(5) + 0.0])
    _, first, count = np.unique(keys, axis=0, return_index=True, return_counts=True)
    edges = edges[first[count == 1]]
    return edges[np.ptp(edges, axis=1).max(axis=1) > 1e-6]


@contextmanager
def _section(path: Path, title: str, cut: Cut, centre: float, top: float, reach: float) -> Iterator[Axes]:
    """True-to-scale axes over the metal within ``reach`` of the hot zone's ``centre`` and ``top``."""
    across, height = cut.points.reshape(-1, 2).T
    left, right = max(centre - reach, across.min()), min(centre + reach, across.max())
    margin = 0.02 * (right - left)
    low, high = height.min() - margin, min(height.max(), top + reach / 2) + margin
    width = _WIDTH - MARGINS[0] - MARGINS[1]
    tall = float(np.clip(width * (high - low) / (right - left), 1.0, 3.6))
    panel = tall + MARGINS[2] + MARGINS[3] + _KEY
    with plot(path, panel=(_WIDTH, panel)) as (axes,):
        axes.set_position((MARGINS[0] / _WIDTH, (MARGINS[2] + _KEY) / panel, width / _WIDTH, tall / panel))
        axes.grid(False)
        yield axes
        scale = max((right - left) / width, (high - low) / tall)
        axes.set_xlim((left + right + np.array([-1, 1]) * scale * width) / 2)
        axes.set_ylim((low + high + np.array([-1, 1]) * scale * tall) / 2)
        axes.set(title=title, xlabel="Across [mm]", ylabel="Height [mm]")


def _window(result: Result, cut: Cut) -> tuple[float, float, float]:
    """The middle and the top of the hot part of the section, and a reach that takes it in."""
    peak = cut.values(result.history.peak_temperature)
    level = min(result.weld.melting_points[0] / 2, (peak.max() + peak.min()) / 2)
    across, height = cut.above(peak - level).reshape(-1, 2).T
    reach = max(0.7 * np.ptp(across), np.ptp(cut.thickness))
    return (across.min() + across.max()) / 2, max(height.max(), cut.thickness[1]), reach


def plot_macro(result: Result, cut: Cut, path: Path) -> str:
    """The fusion zone and the heat-affected zone, with each bead's outline and number, and unfused faces."""
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.patches import Patch

    body, peak, summary = result.body, result.history.peak_temperature, result.summary
    bead, part = body.bead[cut.cell], body.part[cut.cell]
    layers = {"parent metal": (cut.points, _PARENT)}
    if (second := (bead == 0) & (part > 0)).any():
        layers["second parent"] = (cut.points[second], _SECOND_PARENT)
    if zone := summary["heat_affected_zone"]:
        # The eutectoid means nothing in the austenitic side of a dissimilar joint.
        ferritic = np.array([material.get("ferritic", True) for material in summary["materials"]])
        changes = ferritic[part] | ~ferritic[part].any()
        excess = np.where(changes[:, None], cut.values(peak) - zone["temperature_C"], -1.0)
        layers[f"above {zone['temperature_C']:.0f} °C"] = (cut.above(excess), _AFFECTED)
    layers["fused parent"] = (cut.above(fusion_excess(cut, body, peak, result.weld.melting_points)), _FUSED)
    if bead.any():
        layers["filler"] = (cut.points[bead > 0], _FILLER)
    unfused = [
        edge
        for face in summary["fusion_zone"].get("unfused", ())
        if face["at"][0] == summary["mid_weld"]
        for edge in face["edges"]
    ]
    with _section(path, "Macro section at mid-weld", cut, *_window(result, cut)) as axes:
        for polygons, colour in layers.values():
            axes.add_collection(PolyCollection(list(polygons), color=colour, linewidth=0.6), autolim=False)
        axes.add_collection(
            LineCollection(list(_outlines(cut, bead)), color=INK, linewidth=0.7), autolim=False
        )
        numbers = np.unique(bead[bead > 0])
        for number in numbers:
            corners = cut.points[bead == number]
            # A half model's fillet is drawn on both sides of the web.
            one_side = (
                corners[corners[..., 0].mean(axis=1) > 0]
                if body.symmetric and kind_of(body).fillet
                else corners
            )
            centre = np.average(
                one_side.mean(axis=1), axis=0, weights=[area_of(cell[None]) for cell in one_side]
            )
            axes.text(
                centre[0],
                centre[1],
                str(number),
                ha="center",
                va="center",
                size=9 if len(numbers) < 13 else 6,
            )
        keys: list[Artist] = [Patch(color=colour, label=name) for name, (_, colour) in layers.items()]
        if unfused:
            keys.append(
                axes.add_collection(
                    LineCollection(unfused, color=_UNFUSED, linewidth=3, label="not fused"), autolim=False
                )
            )
        axes.figure.legend(
            handles=keys, loc="lower center", ncols=len(keys), columnspacing=1, handlelength=1.2
        )
    beads = " The beads are drawn as they are meshed, with their numbers." if bead.any() else ""
    return f"The zones are bounded by isotherms of the peak temperature.{beads}"


def plot_stress_map(result: Result, cut: Cut, path: Path) -> str:
    """Longitudinal stress over the section."""
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator
    from matplotlib.tri import Triangulation

    body = result.body
    assert result.weld.node_stress is not None
    nodes, on_nodes = cut.compact()
    stress = on_nodes.values(
        rotate(result.weld.node_stress[nodes], body.frame.axes(body.points[nodes]))[:, 0]
    )
    # Each polygon is a fan of triangles about its middle.
    count, sides = stress.shape
    points = np.concatenate([cut.points, cut.points.mean(axis=1, keepdims=True)], axis=1).reshape(-1, 2)
    values = np.column_stack([stress, stress.mean(axis=1)]).ravel()
    fan = np.column_stack([np.arange(sides), np.roll(np.arange(sides), -1), np.full(sides, sides)])
    triangles = ((sides + 1) * np.arange(count)[:, None, None] + fan).reshape(-1, 3)
    limit = max(np.abs(stress).max(), 1.0)
    levels = MaxNLocator(30, symmetric=True, steps=[1, 2, 2.5, 5, 10]).tick_values(-limit, limit)

    centre, top, reach = _window(result, cut)
    title = f"{kind_of(body).stress_names.get('longitudinal', 'longitudinal').title()} stress at mid-weld"
    with _section(path, title, cut, centre, top, 3.5 * reach) as axes:
        filled = axes.tricontourf(
            Triangulation(points[:, 0], points[:, 1], triangles), values, levels, cmap="RdBu_r"
        )
        outline = list(_outlines(cut, np.zeros(count, int)))
        axes.add_collection(LineCollection(outline, color=INK, linewidth=0.7), autolim=False)
        panel = axes.figure.bbox.height / axes.figure.dpi
        bar = axes.figure.add_axes((0.25, 0.27 / panel, 0.6, 0.1 / panel))
        axes.figure.colorbar(
            filled, bar, orientation="horizontal", ticks=MaxNLocator(6)
        ).outline.set_linewidth(0)
        axes.figure.text(0.87, 0.27 / panel, "MPa")
    return "Red is tension and blue is compression."
