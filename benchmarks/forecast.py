"""What the forecast and its backtest add to a run: `python -m benchmarks.forecast`."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from roadcall import sample_data
from roadcall.pipelines.flows.pipeline import run_pipeline
from roadcall.pipelines.flows.runners import Silent

from .__main__ import fleet

Result = TypeVar("Result")


class Stopwatch(Silent):
    """Each stage's seconds on the clock, and of processor time."""

    def __init__(self) -> None:
        self.seconds: dict[str, tuple[float, float]] = {}

    def stage(self, name: str, work: Callable[[], Result]) -> Result:
        clock, processor = time.perf_counter(), time.process_time()
        result = work()
        self.seconds[name] = (time.perf_counter() - clock, time.process_time() - processor)
        return result


def measure(label: str, folder: Path) -> None:
    watch = Stopwatch()
    with tempfile.TemporaryDirectory() as out:
        run_pipeline(folder / "fleet.toml", Path(out), watch)
    own = watch.seconds.pop("forecast")
    for index, kind in enumerate(("on the clock", "of processor time")):
        others = sum(seconds[index] for seconds in watch.seconds.values())
        print(
            f"{label}: {own[index]:.2f} s {kind}, {own[index] / others:.1%} of the other stages", flush=True
        )


if __name__ == "__main__":
    measure("the sample", Path(sample_data.__file__).parent)
    measure("ten million rows", fleet("10m", 4000, 730))
