"""Imports run one way, the public names are deliberate, and a wheel holds all that the product reads."""

import ast
import re
import shutil
import subprocess
import sys
import zipfile
from graphlib import TopologicalSorter

import pytest
from fleets import ROOT

import roadcall.pipelines

FORBIDDEN = {
    "models": {"estimators", "pipelines", "sample_data", "pandas", "duckdb", "pyarrow", "prefect"},
    "estimators": {"pipelines", "sample_data", "duckdb", "pyarrow", "prefect", "pathlib"},
    "sample_data": {"estimators", "pipelines", "prefect"},
}


def imports(path):
    """The top-level packages that a file imports, roadcall's own four among them."""
    depth = len(path.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level in (0, depth):
            yield from [node.module.split(".")[0]] if node.module else (alias.name for alias in node.names)


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_run_one_way(package):
    found = {name for path in (ROOT / package).rglob("*.py") for name in imports(path)}
    assert "numpy" in found
    assert not found & (FORBIDDEN[package] | {"roadcall"})


def modules_imported(path):
    """The path of each of roadcall's modules that a file imports, even inside a function or for types alone."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            yield from [module] if node.module else (module / alias.name for alias in node.names)


@pytest.mark.parametrize("folder", ["pipelines", "pipelines/ingest"])
def test_the_folders_of_pipelines_import_one_way(folder):
    def room(path):
        return path.relative_to(ROOT / folder).parts[0].removesuffix(".py")

    uses = {}
    for path in (ROOT / folder).rglob("*.py"):
        inside = (module for module in modules_imported(path) if ROOT / folder in module.parents)
        uses.setdefault(room(path), set()).update({room(module) for module in inside} - {room(path)})
    order = list(TopologicalSorter(uses).static_order())  # raises CycleError, which names the circle
    stages = ["warehouse", "readers", "ingest", "history", "analysis", "report", "publish", "flows", "cli"]
    stages = stages if folder == "pipelines" else ["fetching", "meaning", "storing", "judging"]
    assert [name for name in order if name in stages] == stages


def test_no_analysis_names_the_store_or_writes():
    """`test_scopes.py` also runs them all on a warehouse that is open read-only."""
    sources = [
        path for path in (ROOT / "pipelines" / "analysis").rglob("*") if path.suffix in (".py", ".sql")
    ]
    forbidden = re.compile(
        r"\bstore\.|\bmain\.|\b(INSERT|UPDATE|DELETE|ALTER|DROP|COPY|ATTACH)\b|CREATE (?!OR REPLACE TEMP)"
        r"|\.insert|\.clear\(|\b(remember|recall|connect|open)\(|write_"
    )
    assert len(sources) > 50
    assert [(path.name, found[0]) for path in sources for found in forbidden.finditer(path.read_text())] == []


def test_only_the_flows_import_prefect():
    users = {path.parent.name for path in (ROOT / "pipelines").rglob("*.py") if "prefect" in imports(path)}
    assert users == {"flows"}


def test_the_pipelines_public_names():
    assert roadcall.pipelines.__all__ == ["forecast", "query", "run_fleet", "what_if"]


def test_a_wheel_holds_every_source_file_under_one_name(tmp_path):
    packages = [*FORBIDDEN, "pipelines"]
    for name in packages:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__", "out"))
    expected = {f"roadcall/{path.relative_to(tmp_path)}" for path in tmp_path.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    (wheel,) = (tmp_path / "dist").iterdir()
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == expected
