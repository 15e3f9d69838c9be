"""An error of rank 0's is raised on every rank, and only rank 0 reports it."""

from typing import Any


def share_failure(failure: Exception | None, comm: Any) -> None:
    """Raise rank 0's ``failure`` on every rank, if it had one. Collective."""
    shared = comm.bcast(failure)
    if shared is not None:
        shared.is_echo = failure is None
        raise failure or shared


def is_echo(error: BaseException | None) -> bool:
    """Whether this is another rank's copy of an error of rank 0's."""
    return getattr(error, "is_echo", False)
