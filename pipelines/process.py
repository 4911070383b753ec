"""Settings of the whole process, which a command may make and a library should not."""

import atexit
import gc
import os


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
