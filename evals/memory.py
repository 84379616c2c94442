"""Peak memory, where the system keeps count of it."""

import sys


def peak_mb(*, of_children: bool = False) -> float | None:
    """The resident size of this process, or the largest of its ended children. None on Windows."""
    if sys.platform == "win32":
        return None
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN if of_children else resource.RUSAGE_SELF)
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
