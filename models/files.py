"""Reading model files, and the published models that ship as such files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from .definitions import Count, NonNegative, Number, Scenario, State, Task
from .distributions import Distribution, MixturePart
from .errors import InputError, TomlTable, explain, read_toml, refuse, suggest
from .markov import Intensity, MarkovModel
from .model import FORMAT_VERSION, Model
from .repairs import Repairs
from .semi_markov import SemiMarkovModel, Transition
from .shares import SharesModel

_PUBLISHED = Path(__file__).with_name("published")


class _StateTable(State):
    mean_hours: NonNegative | None = None
    share: Number | None = None


class _PartTable(TomlTable):
    weight: Number
    mean: Number
    sigma: Number


class _TransitionTable(TomlTable):
    # Ranges are the models' to check, since they can name a transition by its states.
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    probability: Number | None = None
    rate_per_hour: Number | None = None
    mean_hours: Number | None = None
    secondary_share: Number | None = None
    family: str = "exponential"
    shape: Number | None = None
    parts: tuple[_PartTable, ...] = ()
    quantiles: tuple[Number, ...] = ()

    @property
    def place(self) -> str:
        return f"transition '{self.source} -> {self.target}'"


class _ModelFile(TomlTable):
    format_version: Count = FORMAT_VERSION
    name: str | None = None
    note: str | None = None
    currency: str | None = None
    initial: str = ""
    fleet_size: Count | None = None
    horizons_hours: tuple[Number, ...] = ()
    states: Mapping[str, _StateTable]
    transitions: tuple[_TransitionTable, ...] | None = None
    tasks: Mapping[str, Task] = {}
    scenarios: Mapping[str, Scenario] = {}
    repairs: Repairs | None = None


def published_models() -> dict[str, str]:
    """The title of each published model, by the name that `load_model` takes."""
    return {name: read_toml(path)["name"] for name, path in _published_paths().items()}


def load_model(source: str | os.PathLike[str]) -> MarkovModel | SemiMarkovModel | SharesModel:
    """Read a model file, or a published model by name. Raises InputError with the file's problems.

    Parameters
    ----------
    source
        The path of a TOML file, or a name that `published_models` lists.
    """
    path = _locate(source)
    document = read_toml(path)
    version = document.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format_version {version}, but this roadcall reads up to {FORMAT_VERSION}. "
            "Upgrade roadcall."
        )
    if "sources" in document:
        raise InputError(
            f"{path}: is a fleet's config, not a model. Run it, then name the model.toml it writes."
        )
    try:
        return _build(_ModelFile.model_validate(document), path)
    except ValidationError as error:
        refuse(path, explain(error, _ModelFile))
        raise


def _published_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_PUBLISHED.glob("*.toml"), key=lambda path: path.stem)}


def _locate(source: str | os.PathLike[str]) -> Path:
    path, published = Path(source), _published_paths()
    # Unlike Path.is_file, this takes a name that is too long, or in a closed folder, for no file.
    if os.path.isfile(path):
        return path
    for name, file in published.items():
        if name.lower() == str(source).lower():
            return file
    if path.suffix or len(path.parts) > 1:
        return path
    raise InputError(
        f"'{source}' is neither a model file nor a published model. {suggest(path.name, published)}"
    )


def _build(file: _ModelFile, path: Path) -> MarkovModel | SemiMarkovModel | SharesModel:
    shared: dict[str, Any] = {key: value for key, value in file if key in Model.__dataclass_fields__}
    shared["name"] = file.name or path.stem
    shared["states"] = {
        name: State(**table.model_dump(exclude={"mean_hours", "share"}))
        for name, table in file.states.items()
    }
    shares = {name: table.share for name, table in file.states.items() if table.share is not None}
    rows = file.transitions or ()
    if shares and rows:
        refuse(path, [f"states.{next(iter(shares))}: has a `share`, but there are transitions. Keep one."])
    if not shares and file.transitions is None:
        refuse(path, ["transitions: are missing. Add them, or give each state a `share`."])

    if shares:
        kind, shared["shares"] = SharesModel, shares
    elif any(row.rate_per_hour is not None for row in rows):
        kind, shared["transitions"] = MarkovModel, _intensities(file, path)
    else:
        kind, shared["transitions"] = SemiMarkovModel, _transitions(file, path)
    try:
        return kind(**shared)
    except InputError as error:
        raise InputError(str(error).replace(f"Model '{shared['name']}'", str(path), 1)) from None


def _intensities(file: _ModelFile, path: Path) -> list[Intensity]:
    rows = file.transitions or ()
    problems = [
        f"states.{name}: a Markov model's means follow from its rates. Remove `mean_hours`."
        for name, table in file.states.items()
        if table.mean_hours is not None
    ]
    for row in rows:
        extra = sorted(row.model_fields_set - {"source", "target", "rate_per_hour", "secondary_share"})
        if row.rate_per_hour is None:
            problems.append(f"{row.place}: has no `rate_per_hour`, but others do. Give it to all or none.")
        elif extra:
            problems.append(f"{row.place}: `rate_per_hour` stands alone. Remove {', '.join(extra)}.")
    refuse(path, problems)
    return [Intensity(row.source, row.target, row.rate_per_hour or 0.0, row.secondary_share) for row in rows]


def _transitions(file: _ModelFile, path: Path) -> list[Transition]:
    transitions, problems = [], []
    for row in file.transitions or ():
        state = file.states.get(row.source)
        mean = state.mean_hours if state and row.mean_hours is None else row.mean_hours
        if row.probability is None:
            problems.append(f"{row.place}: has no `probability`. Add it, or use `rate_per_hour` throughout.")
        if state and mean is None:
            problems.append(f"{row.place}: has no `mean_hours`. Give it here or in states.{row.source}.")
        try:
            parts = tuple(MixturePart(part.weight, part.mean, part.sigma) for part in row.parts)
            shape = Distribution(row.family, row.shape, parts, row.quantiles)
        except InputError as error:
            problems.append(f"{row.place}: {error}")
            continue
        transitions.append(
            Transition(
                row.source, row.target, row.probability or 0.0, mean or 0.0, shape, row.secondary_share
            )
        )
    refuse(path, problems)
    return transitions
