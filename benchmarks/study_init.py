"""How often `roadcall init` maps the layouts of tests/layouts.toml rightly: see docs/methods/validation.md.

    python benchmarks/study_init.py [--seed N]

Each layout is tried with its own headers, and again with headers that mean nothing.
"""

import argparse
import runpy
import tempfile
from pathlib import Path
from types import SimpleNamespace
from typing import Any

layouts = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "tests" / "layouts.py")))


def guessed(layout: dict[str, Any], seed: int, *, masked: bool) -> dict[str, Any]:
    """The draft's source, with the layout's own headers put back."""
    headers = {f"F{place}x" if masked else header: header for place, header in enumerate(layout["columns"])}
    with tempfile.TemporaryDirectory() as folder:
        layouts.write_export(layout, Path(folder, "log.csv"), seed, headers=list(headers))
        source = layouts.drafted(Path(folder)).get("sources", [{}])[0]
    return {
        key: [headers.get(name) for name in value] if isinstance(value, list) else headers.get(value, value)
        for key, value in source.items()
        if isinstance(value, str | list)
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=100)
    seed = parser.parse_args().seed
    print("| headers | vehicle, times and kind right | other keys right | wrong |\n|" + " --- |" * 4)
    for title, masked in (("their own", False), ("meaningless", True)):
        wrong, others = [], []
        for name, layout in layouts.LAYOUTS.items():
            source = guessed(layout, seed, masked=masked)
            wrong += [name] * (layouts.essentials(source) != layout["right"])
            others += [source.get(key) == value for key, value in layout.get("also", {}).items()]
        right = f"{len(layouts.LAYOUTS) - len(wrong)} of {len(layouts.LAYOUTS)}"
        print(f"| {title} | {right} | {sum(others)} of {len(others)} | {', '.join(wrong)} |", flush=True)


if __name__ == "__main__":
    main()
