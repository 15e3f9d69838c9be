"""The weld's part of ``summary.json``."""

import platform
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from typing import Any

import numpy as np

from weldsim.joint.model import Joint
from weldsim.results.distortion import NO_DISTORTION
from weldsim.results.history import History
from weldsim.results.macro import LIGHT_ALLOY
from weldsim.results.store import FORMAT, StoredWeld
from weldsim.results.thermal_cycle import cooling_time
from weldsim.results.vtk import MEASURES, stress_fields
from weldsim.system.blocks import blocks
from weldsim.thermal.log import Energy

_PACKAGES = ("weldsim", "fenics-dolfinx", "dolfinx-solver-real", "numpy", "scipy", "numba")


def empty_summary(title: str) -> dict[str, Any]:
    """The summary of a run without a weld: no cells, no energy, and null for what was not computed."""
    versions = {}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return {
        "format": FORMAT,
        "title": title,
        "cells": 0,
        "nodes": 0,
        "peak_temperature_C": None,
        "t8_5_s": None,
        "mid_weld": None,
        "fusion_zone": None,
        "heat_affected_zone": None,
        "peak_stress_MPa": None,
        "distortion": dict(NO_DISTORTION),
        "distortion_withheld": {},
        "buckling": None,
        "reactions": {},
        "spring_back": [],
        "energy": energy_terms(Energy()),
        "passes": [],
        "probes": {},
        "lines": {},
        "cracks": {},
        "warnings": [],
        "choices": [],
        "materials": [],
        "solver": {},
        "versions": versions | {"python": platform.python_version()},
    }


def energy_terms(energy: Energy) -> dict[str, float]:
    """The energy balance of the whole joint."""
    terms = {f"{name}_J": value for name, value in asdict(energy).items()}
    return {"input_J": energy.input, **terms, "balance_error": energy.balance_error}


def mid_weld(joint: Joint) -> float:
    """The `along` of the cross-section that is reported: half-way along the longest pass."""
    if joint.body.section is not None:
        return joint.body.section.at
    if not joint.passes:
        along = joint.body.frame.to_weld(joint.body.points)[:, 0]
        return float(along.min() + along.max()) / 2
    path = max((run.path for run in joint.passes), key=lambda path: round(path.length, 6))
    return round(float(joint.body.frame.to_weld(path.position(np.array([path.length / 2])))[0, 0]), 9)


def pass_log(joint: Joint, history: History) -> list[dict[str, Any]]:
    """Each pass's heat input and timing, and its thermal cycle on the centre line at mid-run."""
    body, times, logs = joint.body, history.times, history.log.passes
    if not logs:
        return []
    nodes = []
    # `time.end` may have stopped the run before its last passes.
    runs = list(zip(joint.passes, logs, strict=False))
    for run, log in runs:
        distance = run.path.length / 2 if run.crosses_at is None else run.crosses_at
        torch = run.path.position(np.array([distance]))
        there = history.alive(int(np.searchsorted(times, log.start + 1e-9)) - 1)
        candidates = body.cells[run.cells if len(run.cells) else there].ravel()
        nodes.append(candidates[np.linalg.norm(body.points[candidates] - torch, axis=1).argmin()])
    cycles = history.series(np.array(nodes)).T
    places = body.frame.to_weld(body.points[nodes])

    entries, timed = [], joint.materials[0].melting_point > LIGHT_ALLOY
    for index, (run, log) in enumerate(runs):
        until = logs[index + 1].start if index + 1 < len(logs) else np.inf
        window = (times >= log.start - 1e-9) & (times <= until + 1e-9)
        entries.append(
            {
                "name": run.name,
                "process": run.spec and run.spec.process,
                "net_power_W": run.power,
                "speed_mm_s": run.speed,
                "length_mm": run.path.length,
                "heat_input_kJ_mm": run.power / run.speed / 1000,
                "arc_energy_kJ_mm": run.spec and run.spec.gross_power / run.speed / 1000,
                "start_s": log.start,
                "end_s": log.end,
                "start_temperature_C": log.start_temperature,
                "filler_share": log.filler_share,
                "source_scale": log.source_scale,
                "at": places[index].round(9).tolist(),
                "peak_temperature_C": cycles[index, window].max(),
                "t8_5_s": cooling_time(times[window], cycles[index, window]) if timed else None,
            }
        )
    return entries


def peak_stresses(weld: StoredWeld) -> dict[str, Any] | None:
    """The extremes of the residual stress at the nodes, and where they are."""
    if weld.node_stress is None:
        return None
    body, used = weld.body, np.zeros(len(weld.body.points), bool)
    for rows in blocks(len(body.cells)):
        used[body.cells[rows][weld.alive[rows]]] = True
    # The extremes of the whole body are among those of its blocks.
    extremes = []
    for rows in blocks(len(used)):
        if len(nodes := rows.start + np.flatnonzero(used[rows])):
            fields = stress_fields(body, body.points[nodes], weld.node_stress[nodes])
            extremes += [nodes[pick(fields[name])] for name in MEASURES for pick in (np.argmin, np.argmax)]
    nodes = np.unique(extremes)
    fields = stress_fields(body, body.points[nodes], weld.node_stress[nodes])
    places = body.frame.to_weld(body.points[nodes]).round(6)
    return {
        name: {
            "max": fields[name].max(),
            "max_at": places[fields[name].argmax()].tolist(),
            "min": fields[name].min(),
            "min_at": places[fields[name].argmin()].tolist(),
        }
        for name in MEASURES
    }
