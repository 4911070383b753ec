"""Prefect's command line, in a process that ends when its parent says so or ends, even by being killed.

The first argument is a loopback port on which the parent listens. A pipe would not do: on Windows, a thread
that waits on standard input can block the loading of libraries.
"""

import os
import runpy
import signal
import socket
import sys
import threading
import time
from contextlib import suppress

from ..process import tune_process

_GRACE_SECONDS = 15


def _end_with_parent(port: int) -> None:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as parent:
        parent.recv(1)  # nothing is ever sent: this ends when the parent's socket closes
    signal.raise_signal(signal.SIGTERM)  # on Windows, os.kill would leave the server no time to finish
    time.sleep(_GRACE_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, args=[int(sys.argv.pop(1))], daemon=True).start()
    tune_process()
    runpy.run_module("prefect", run_name="__main__")
