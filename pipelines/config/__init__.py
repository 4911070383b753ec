"""`fleet.toml`: its keys, and loading it with all its problems told together."""

from .loading import load_config
from .schema import Config
from .sources import Log, Odometers, Roster, Source

__all__ = ["Config", "Log", "Odometers", "Roster", "Source", "load_config"]
