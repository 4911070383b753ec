"""Ways to carry out a stage without Prefect."""

import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Protocol, TypeVar

Result = TypeVar("Result")


class Runner(Protocol):
    """Carries out stages, and hears what a waiting user should be told."""

    def stage(self, name: str, work: Callable[[], Result]) -> Result: ...

    def say(self, text: str) -> None: ...


class Silent:
    def stage(self, name: str, work: Callable[[], Result]) -> Result:
        return work()

    def say(self, text: str) -> None:
        pass


class Progress:
    """Shows each stage on stderr: a spinner on a terminal, and a line when it is done."""

    def stage(self, name: str, work: Callable[[], Result]) -> Result:
        started = time.perf_counter()
        with _spinner(name):
            result = work()
        self.say(f"{name:<12}{time.perf_counter() - started:6.1f} s")
        return result

    def say(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)


def _spinner(name: str) -> AbstractContextManager[object]:
    if not sys.stderr.isatty():
        return nullcontext()
    from rich.console import Console

    return Console(stderr=True).status(name)
