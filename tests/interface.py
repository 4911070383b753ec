"""All that a program can be written against, as plain data. tests/released/ holds each release's."""

import dataclasses
import importlib
import inspect
import typing

from pydantic import BaseModel

# The import paths that the manual shows; where a module has no `__all__`, with the names that it shows.
MODULES = {
    "roadcall.models": None,
    "roadcall.estimators": None,
    "roadcall.estimators.chain": None,
    "roadcall.estimators.checks": None,
    "roadcall.estimators.fitting": None,
    "roadcall.estimators.secondary": None,
    "roadcall.pipelines": None,
    "roadcall.pipelines.report": ["render_report"],
    "roadcall.pipelines.flows.fleet_flow": ["fleet_flow"],
}


def parameters(function):
    """[name, kind, whether it is required] for each parameter."""
    return [
        [p.name, p.kind.name, p.default is p.empty and not p.kind.name.startswith("VAR_")]
        for p in inspect.signature(function).parameters.values()
    ]


def python_names():
    """Each public name, and each public member of a class, with its parameters if it is called."""
    found = {}
    for path, shown in MODULES.items():
        module = importlib.import_module(path)
        for name in shown or module.__all__:
            thing = getattr(module, name)
            is_called = callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception))
            found[f"{path}.{name}"] = parameters(getattr(thing, "fn", thing)) if is_called else None
            if inspect.isclass(thing) and is_called:
                found |= {f"{path}.{name}.{member}": called for member, called in members(thing)}
    return found


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for name in sorted({*dir(kind), *fields, *getattr(kind, "model_fields", ())}):
        if not name.startswith("_") and not hasattr(BaseModel, name):
            member = getattr(kind, name, None)
            yield name, parameters(member) if inspect.isroutine(member) else None


def commands():
    """Each command's parameters: those that are keyword-only are its flags."""
    from roadcall.pipelines.cli.commands import app

    return {name: parameters(app[name].default_command) for name in app if not name.startswith("-")}


def toml_keys(annotation, prefix=""):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield prefix + (field.alias or name)
            yield from toml_keys(field.annotation, f"{prefix}{field.alias or name}.")
    else:
        for argument in typing.get_args(annotation):
            yield from toml_keys(argument, prefix)


def config_keys():
    from roadcall.pipelines.config import Config

    return sorted(set(toml_keys(Config)))


def json_keys(content, prefix=""):
    """The path of each key, with [] for a list's entries."""
    if isinstance(content, dict):
        for key, inner in content.items():
            yield prefix + key
            yield from json_keys(inner, f"{prefix}{key}.")
    elif isinstance(content, list):
        for inner in content:
            yield from json_keys(inner, f"{prefix}[].")


def tables(out):
    """The analysts' tables and views, with [name, type] for each column in order."""
    from roadcall.pipelines import query

    listed = query(
        "SELECT table_name, column_name, data_type FROM duckdb_columns() "
        "WHERE schema_name = 'main' AND NOT internal ORDER BY table_name, column_index",
        out,
    )
    return {name: own.iloc[:, 1:].to_numpy().tolist() for name, own in listed.groupby("table_name")}
