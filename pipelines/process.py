"""The whole process: settings, which a command may make and a library should not, and its free memory."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Callable

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def tune_process() -> None:
    """Call this before the slow imports."""
    # The matrices are small, so BLAS threads would only spin on the cores that DuckDB needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would read the metadata of every installed package, to look for plugins that roadcall does not use.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Imports make some 200,000 objects that live to the end. By default the collector searches them for garbage
    # again and again, and once more at exit, which takes a second in all.
    gc.set_threshold(400_000)
    atexit.register(gc.freeze)
    _tune_malloc()


def _tune_malloc() -> None:
    """Have glibc use the memory of freed arrays again. Each page that it fetches anew must first be cleared."""
    if mallopt := _from_glibc("mallopt"):
        mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)
        mallopt(_M_TRIM_THRESHOLD, 128 * 2**20)
        # One heap for each core. By default each thread has its own, whose free memory no other can use.
        mallopt(_M_ARENA_MAX, os.cpu_count() or 1)


def release_memory() -> None:
    """Call this when many small arrays have gone, and large ones come next. glibc cannot use the gaps for those."""
    if malloc_trim := _from_glibc("malloc_trim"):
        malloc_trim(0)


def _from_glibc(name: str) -> Callable[..., int] | None:
    return getattr(ctypes.CDLL(None), name, None) if sys.platform == "linux" else None
