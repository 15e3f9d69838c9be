"""What a call allocates. Files that it maps do not count, since the system may drop their pages."""

import tracemalloc


def with_peak(call, *arguments, **options):
    """The call's answer, and the most bytes that it had allocated at one time."""
    tracemalloc.start()
    try:
        return call(*arguments, **options), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
