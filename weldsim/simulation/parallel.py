"""Running under ``mpiexec``: who speaks, and how one rank's failure ends them all."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from weldsim.system import fenicsx
from weldsim.system.echoes import share_failure

#: Seconds that a failing rank waits to learn whether the others have failed with it.
GRACE = 10.0


def world() -> Any:
    """The communicator of all ranks, or None for a lone process, which need not load MPI."""
    if not fenicsx.under_launcher():
        return None
    fenicsx.load()
    from mpi4py import MPI

    return MPI.COMM_WORLD if MPI.COMM_WORLD.size > 1 else None


def is_root() -> bool:
    """Whether this is the rank that prints and writes."""
    comm = world()
    return comm is None or comm.rank == 0


def on_root[Answer](work: Callable[[], Answer], comm: Any = None) -> Answer:
    """Do ``work`` on rank 0, and give every rank its answer or its exception. Collective."""
    comm = world() if comm is None else comm
    if comm is None or comm.size == 1:
        return work()
    answer: Any = None
    failure: Exception | None = None
    if comm.rank == 0:
        try:
            answer = work()
        except Exception as error:
            failure = error
    _arrive(comm)
    share_failure(failure, comm)
    answer = comm.bcast(answer)
    return answer


@contextmanager
def failing_together() -> Iterator[None]:
    """Let an error through if every rank raises one; otherwise report it and abort, to avoid a deadlock."""
    if world() is None:
        yield
        return
    comm = world().Dup()
    try:
        yield
    except BaseException as error:
        if not _arrive(comm, GRACE):
            print(
                f"weldsim: rank {comm.rank} failed: {type(error).__name__}: {error}",
                file=sys.stderr,
                flush=True,
            )
            comm.Abort(1)
        raise
    comm.Free()


def abort(status: int) -> None:
    """End every rank, if there are others."""
    if (comm := world()) is not None:
        comm.Abort(status)


def _arrive(comm: Any, patience: float = float("inf")) -> bool:
    """A barrier that sleeps, where MPI's would keep a core busy. False if it ran out of patience."""
    request, since = comm.Ibarrier(), time.monotonic()
    while not request.Test():
        waited = time.monotonic() - since
        if waited > patience:
            return False
        time.sleep(min(waited / 10, 0.05))
    return True
