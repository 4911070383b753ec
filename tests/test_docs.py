"""The manual's examples run, and it leaves out no command, flag, config key or public name."""

import ast
import inspect
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import interface
import pytest
from fleets import ROOT, cli

import roadcall.estimators
import roadcall.models
import roadcall.pipelines
from roadcall.pipelines.cli.commands import app
from roadcall.pipelines.config import Config
from roadcall.pipelines.publish.dictionary import data_dictionary
from roadcall.pipelines.publish.tables import RELATIONS

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", PAGES[page], re.M | re.S)
    return [(language, text) for language, text in found if language in languages]


def run_line(line, capsys):
    """What one command of an `sh` block prints. It must succeed."""
    program, *words = shlex.split(line, comments=True)
    arguments = [a for word in words for a in (Path().glob(word) if word.startswith("logs/") else [word])]
    status, output, errors = cli(capsys, *arguments)
    assert (program, status) == ("roadcall", 0), errors
    return output


def test_the_tutorial_gives_the_output_that_it_shows(sample_run, tmp_path, monkeypatch, capsys):
    """`diff` and `toml` blocks edit the config. A `text` block is part of the last output, and ... is any text."""
    shutil.copytree(sample_run.folder, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    config, output = Path("fleet.toml"), ""
    for language, text in blocks("docs/guides/tutorial.md", "sh", "text", "diff", "toml"):
        if language == "sh":
            output = " ".join(run_line(text, capsys).split())
        elif language == "text":
            shown = " ".join(text.split()).split("...")
            assert re.search(".*".join(map(re.escape, shown)), output), output
        elif language == "diff":
            old, new = (line[1:] for line in text.splitlines())
            assert old in config.read_text("utf-8")
            config.write_text(config.read_text("utf-8").replace(old, new, 1), "utf-8")
        else:
            config.write_text(config.read_text("utf-8") + text, "utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page != "docs/guides/tutorial.md" and blocks(page, "python", "sh")]
)
def test_the_examples_run(page, sample_run, tmp_path, monkeypatch, capsys):
    """In a folder with the demo, and a month's log under logs/. `console` blocks install or never end."""
    shutil.copytree(sample_run.folder, tmp_path / "demo")
    (tmp_path / "logs").mkdir()
    shutil.copy(sample_run.folder / "dispatch" / "2026-02.csv", tmp_path / "logs")
    monkeypatch.chdir(tmp_path)
    for language, text in blocks(page, "python", "sh"):
        if language == "python":
            exec(text, {})
        for line in text.splitlines() if language == "sh" else ():
            assert run_line(line, capsys)


def test_the_guides_queries_give_rows(sample_run):
    queries = blocks("docs/guides/warehouse.md", "sql")
    assert len(queries) == 11
    for _, text in queries:
        assert len(roadcall.pipelines.query(text, sample_run.out))


def test_the_config_examples_are_valid():
    examples = [
        tomllib.loads(blocks(page, "toml")[0][1])
        for page in ("docs/reference/config.md", "docs/guides/what-if.md")
    ]
    assert Config.model_validate(examples[0] | examples[1]).scenarios.keys() == {"M2", "new_workshop"}


def test_every_command_and_flag_is_documented():
    commands = [name for name in app if not name.startswith("-")]
    assert len(commands) == 10
    for name in commands:
        (row,) = [
            line
            for line in PAGES["docs/reference/commands.md"].splitlines()
            if line.startswith(f"| `roadcall {name} ")
        ]
        text = row + PAGES["docs/guides/what-if.md"] * (name == "what-if")
        for parameter in inspect.signature(app[name].default_command).parameters.values():
            if parameter.kind is parameter.KEYWORD_ONLY:
                assert f"--{parameter.name.replace('_', '-')}" in text


def test_every_config_key_is_documented():
    keys = {path.rpartition(".")[2] for path in interface.config_keys()}
    text = PAGES["docs/reference/config.md"] + PAGES["docs/guides/what-if.md"]
    assert len(keys) > 50
    assert [key for key in keys if not re.search(rf"`\[*{key}[`\].]", text)] == []


def test_every_public_name_and_summary_key_is_documented(sample_run):
    for package in (roadcall.models, roadcall.estimators, roadcall.pipelines):
        assert [
            name
            for name in package.__all__
            if not re.search(rf"`{name}[`(]", PAGES["docs/reference/python-api.md"])
        ] == []
    assert [key for key in sample_run.summary if f"`{key}`" not in PAGES["docs/reference/summary.md"]] == []
    assert [
        key for key in sample_run.summary["quality"] if f"`{key}`" not in PAGES["docs/reference/summary.md"]
    ] == []


def codes_in(source):
    """The codes that a module gives to `Finding`, to a local `about` that makes one, or to a column in SQL."""
    yield from re.findall(r"'(\w+)' AS code, '\w+' AS severity", source)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in {"Finding", "about"} and node.args:
            yield from (part.value for part in ast.walk(node.args[0]) if isinstance(part, ast.Constant))


def test_the_findings_listed_are_those_that_the_source_raises():
    modules = [path for name in ("models", "estimators", "pipelines") for path in (ROOT / name).rglob("*.py")]
    sources = [path.read_text(encoding="utf-8") for path in modules]
    raised = {
        code for source in sources if re.search("Finding|AS severity", source) for code in codes_in(source)
    }
    first_cells = re.findall(r"^\| (`.*?) \|", PAGES["docs/reference/findings.md"], re.M)
    assert sorted(re.findall(r"`(\w+)`", " ".join(first_cells))) == sorted(raised)


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES if page != "README.md" and f"({page}" not in PAGES["README.md"]] == []


def test_the_data_dictionary_is_current():
    assert PAGES["docs/data-dictionary.md"] == data_dictionary(RELATIONS) + "\n"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = ((ROOT / page).parent / target if target else ROOT / page).resolve()
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in {
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            }
