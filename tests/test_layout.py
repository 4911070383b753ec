"""Imports run one way, the public names are deliberate, and a wheel holds all that the product reads."""

import ast
import shutil
import subprocess
import sys
import zipfile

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
