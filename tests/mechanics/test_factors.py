"""The dense kernels against NumPy, and a patch against the matrix that it stands for."""

import numpy as np
import pytest

from tests.helpers.welds import block, steel, stress_solver
from weldsim.mechanics.linear import dense, factors, substructures
from weldsim.system.threads import solver_threads


@pytest.mark.parametrize("real", [np.float32, np.float64])
@pytest.mark.parametrize(("size", "pivots"), [(5, 0), (7, 7), (90, 33), (260, 171)])
def test_a_front_that_is_eliminated_in_parts_has_the_right_factor_and_complement(real, size, pivots):
    root = np.random.default_rng(1).normal(size=(size, 2 * size))
    matrix = root @ root.T
    front, middle = matrix.astype(real).ravel(), (size + pivots) // 2
    assert dense.eliminate(front, size, pivots, pivots)
    for stage in (dense.solve_rows, dense.condense):
        for span in ((middle, size), (pivots, middle)):
            stage(front, size, pivots, span)
    found, lower = np.tril(front.reshape(size, size).T), np.linalg.cholesky(matrix)
    error = 100 * size * float(np.finfo(real).eps)
    assert found[:, :pivots] == pytest.approx(lower[:, :pivots], abs=error)
    rest = lower[pivots:, pivots:]
    assert found[pivots:, pivots:] == pytest.approx(np.tril(rest @ rest.T), abs=error)
    assert not dense.eliminate(-matrix.astype(real).ravel(), size, max(pivots, 1), size)


def patched(monkeypatch, threads, before, after):
    """A block whose middle had one stiffness in the tree, and has another in a patch."""
    monkeypatch.setattr(substructures, "PATCH_SHARE", np.inf)
    monkeypatch.setattr(factors, "THREAD_WORK", 1e4)
    monkeypatch.setattr(factors, "THREAD_ENTRIES", 1000)
    body = block(np.arange(31.0), np.arange(11.0), [0, 1, 2, 3])
    solver = stress_solver(body, steel(), threads=threads)
    linear, dofs, free = solver.equilibrium.solver, solver.unknowns.of_cells, solver.equilibrium.free
    solver.equilibrium.forces(solver.values)
    matrices = solver.cells.stiffness(solver.cells.all)
    middle = np.abs(body.points[body.cells].mean(axis=1)[:, 0] - 15) < 2
    for share, roughly in ((before, False), (after, True)):
        scaled = matrices * np.where(middle, share, 1)[:, None, None]
        renewed = linear.refresh(middle, lambda cells, scaled=scaled: scaled[cells], roughly)
    assert np.array_equal(renewed, np.flatnonzero(middle)) and linear.patch

    def solve(load):
        focus = linear.focus(np.ones(len(dofs), bool), load * free)
        motion = focus.solve(focus.load)
        return focus.spread(motion), focus.is_too_soft(focus.load, motion)

    def forces(motion):
        return np.bincount(dofs.ravel(), (scaled @ motion[dofs][:, :, None]).ravel()) * free

    return solve, forces, np.unique(dofs[middle]), free


@pytest.mark.parametrize("threads", [1, 3])
@solver_threads()
def test_a_patch_balances_the_nodes_inside_it_and_keeps_the_solve_symmetric(monkeypatch, threads):
    solve, forces, inside, free = patched(monkeypatch, threads, 1, 0.02)
    first, second = np.random.default_rng(2).normal(size=(2, len(free))) * free
    (one, too_soft), (other, _) = solve(first), solve(second)
    assert forces(one)[inside] == pytest.approx(first[inside], abs=0.01)
    assert np.abs(forces(one) - first).max() > 0.1
    assert one @ second == pytest.approx(other @ first, abs=1e-3 * one @ first)
    assert not too_soft


def test_a_tree_that_lacks_the_metal_that_joins_two_parts_is_found_too_soft(monkeypatch):
    solve, _, _, free = patched(monkeypatch, 1, 0.001, 1)
    assert solve(np.random.default_rng(2).normal(size=len(free)))[1]
