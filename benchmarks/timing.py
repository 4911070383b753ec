"""Time a command or a call."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

ROADCALL = (sys.executable, "-m", "roadcall.pipelines")


@dataclass(frozen=True)
class Timed:
    seconds: float
    peak_gb: float
    stages: str

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.peak_gb:5.2f} GB  {self.stages}"


def timed(*command: object) -> Timed:
    """Run a command to its end, for its wall time, its peak memory and its stages' times."""
    started = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        assert process.stderr
        errors = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed:\n{errors}")
    stages = ", ".join(
        f"{name} {seconds}" for name, seconds in re.findall(r"^(\w+) +([\d.]+) s$", errors, re.M)
    )
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Timed(time.perf_counter() - started, peak_bytes / 1e9, stages)


def side_by_side(measures: Mapping[str, Callable[[], Timed]]) -> list[Timed]:
    """Print and return the middle one of three runs of each. They take turns, as a machine's speed drifts."""
    rounds = [[measure() for measure in measures.values()] for _ in range(3)]
    middles = [sorted(runs, key=lambda one: one.seconds)[1] for runs in zip(*rounds, strict=True)]
    for label, middle in zip(measures, middles, strict=True):
        print(f"{label:<34}{middle}", flush=True)
    return middles


def best_of(label: str, call: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    print(f"{label:<34}{min(times):8.3f} s", flush=True)
    return min(times)


def ratio(label: str, one: float, other: float) -> None:
    print(f"  {one / other:.2f} × {label}", flush=True)
