"""Linear solvers for large models and many ranks: MUMPS, and conjugate gradients with algebraic multigrid."""

from typing import Literal

import numpy as np

from weldsim.mechanics.linear.protocols import Tangent
from weldsim.mechanics.unknowns import Unknowns
from weldsim.mesh.rigid import rigid_modes
from weldsim.system.arrays import Floats, Ints, Mask
from weldsim.system.fenicsx import destroy

BATCH_CELLS = 2000
GAMG_OPTIONS = {
    "ksp_type": "cg",
    "ksp_rtol": 1e-2,
    "ksp_max_it": 500,
    "ksp_norm_type": "natural",
    "pc_type": "gamg",
    # SOR smooths better, but on several ranks it stops being positive where unborn filler meets the metal.
    "mg_levels_pc_type": "jacobi",
    "mg_levels_ksp_max_it": 2,
}
MUMPS_OPTIONS = {"ksp_type": "preonly", "pc_type": "cholesky", "pc_factor_mat_solver_type": "mumps"}
#: The entry of MUMPS's INFOG that counts them.
NEGATIVE_PIVOTS = 12


class PetscSolver:
    """A ``LinearSolver`` that always works on the whole body, and so is its own ``Focus``."""

    def __init__(self, unknowns: Unknowns, method: Literal["mumps", "gamg"]) -> None:
        from petsc4py import PETSc

        self.name: str = method
        # An old factor is cheap to reuse; a multigrid solve costs as much as setting one up.
        self.patience = 8 if method == "mumps" else 1
        self.tells_indefinite = method == "mumps"
        self._space, subdomain = unknowns, unknowns.subdomain
        self.cells: Ints = np.arange(len(subdomain.cells))
        self.unknowns: Ints = np.arange(unknowns.count)
        self.load: Floats = np.zeros(unknowns.count)
        if unknowns.body.section is None:
            self._block, self._owned = 3, 3 * subdomain.owned
            numbers = subdomain.index_map.local_to_global(np.arange(len(subdomain.points), dtype=np.int32))
        else:
            self._block, self._owned, numbers = 1, unknowns.count, self.unknowns
        self._numbers = numbers.astype(PETSc.IntType)
        self._blocks = self._numbers[unknowns.of_cells[:, :: self._block] // self._block]
        sizes = [(self._owned, None)] * 2
        pattern = PETSc.Mat().create(subdomain.comm)
        pattern.setSizes(sizes, self._block)
        pattern.setType("preallocator")
        pattern.setUp()
        self._matrix = pattern
        width = unknowns.of_cells.shape[1]
        self._add(lambda cells: np.zeros((len(cells), width, width)))
        self._matrix = PETSc.Mat().create(subdomain.comm)
        self._matrix.setSizes(sizes, self._block)
        self._matrix.setType("aij")
        pattern.preallocatorPreallocate(self._matrix)
        pattern.destroy()
        self._matrix.setOption(PETSc.Mat.Option.SPD, True)
        self._matrix.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        self._x, self._b = self._matrix.createVecs()
        self._objects = [self._matrix, self._x, self._b]
        if method == "gamg" and self._block == 3:
            self._give_rigid_modes()
        self._krylov = PETSc.KSP().create(subdomain.comm)
        self._krylov.setOptionsPrefix(f"weldsim_{method}_")
        options = PETSc.Options(f"weldsim_{method}_")
        for key, value in (MUMPS_OPTIONS if method == "mumps" else GAMG_OPTIONS).items():
            if key not in options:  # $PETSC_OPTIONS has the last word.
                options[key] = value
        self._krylov.setFromOptions()
        self._preconditioner = self._krylov.getPC()
        self._objects += [self._krylov, self._preconditioner]
        self._fixed = np.zeros(unknowns.count, bool)
        self.sleeping_unknowns = np.zeros(unknowns.count, bool)
        self._owed = True

    def _give_rigid_modes(self) -> None:
        from petsc4py import PETSc

        subdomain = self._space.subdomain
        modes = (self._space.axes @ rigid_modes(self._space.body.points)).reshape(-1, 6)
        vectors = [self._x.duplicate() for _ in range(6)]
        for vector, mode in zip(vectors, np.linalg.qr(modes)[0].T, strict=True):
            vector.array[:] = mode[self._space.ids[: self._owned]]
        self._objects += [*vectors, PETSc.NullSpace().create(vectors=vectors, comm=subdomain.comm)]
        self._matrix.setNearNullSpace(self._objects[-1])

    def close(self) -> None:
        destroy(self._objects)

    def _add(self, tangent: Tangent) -> None:
        for cells in np.array_split(self.cells, 1 + len(self.cells) // BATCH_CELLS):
            blocks = self._blocks[cells]
            self._matrix.setValuesBlockedRCV(
                blocks, blocks, tangent(cells).reshape(len(cells), -1), addv=True
            )
        self._matrix.assemble()

    def hold(self, fixed: Mask) -> None:
        self._fixed, self._owed = fixed, True

    def refresh(self, stale: Mask, tangent: Tangent, roughly: bool = False) -> Ints | None:
        from petsc4py import PETSc

        if not self._space.subdomain.total(int(self._owed or stale.any())):
            return self.cells[:0]

        def held(cells: Ints) -> Floats:
            """A fixed unknown keeps its own stiffness and loses its couplings."""
            matrices, fixed = tangent(cells), self._fixed[self._space.of_cells[cells]]
            matrices[(fixed[:, :, None] | fixed[:, None, :]) & ~np.eye(fixed.shape[1], dtype=bool)] = 0
            return matrices

        self._matrix.zeroEntries()
        self._add(held)
        self._krylov.setOperators(self._matrix)
        try:
            self._krylov.setUp()
        except PETSc.Error:
            return None
        failed = self._preconditioner.getFailedReason() != 0
        if self._preconditioner.getType() == "cholesky":
            factor = self._preconditioner.getFactorMatrix()
            failed = failed or factor.getMumpsInfog(NEGATIVE_PIVOTS) > 0
            factor.destroy()
        self._owed = bool(self._space.subdomain.total(int(failed)))
        return None if self._owed else self.cells

    def sleep(self, idle: Mask) -> Mask:
        return np.zeros_like(idle)

    def sleeping_forces(self, motion: Floats) -> Floats:
        return np.zeros_like(motion)

    def extended(self, motion: Floats) -> Floats:
        return motion

    def focus(self, active: Mask, load: Floats) -> "PetscSolver":
        self.load = load
        return self

    narrow = focus

    def solve(self, load: Floats) -> Floats:
        space = self._space
        self._b.array[:] = space.summed(load)[: self._owned]
        self._krylov.solve(self._b, self._x)
        motion = np.zeros(space.count)
        motion[: self._owned] = self._x.array_r
        return space.summed(motion) * ~self._fixed

    def is_too_soft(self, load: Floats, motion: Floats) -> bool:
        return False

    def resistance(self, motion: Floats) -> float:
        return 0.0

    def spread(self, motion: Floats) -> Floats:
        return motion
