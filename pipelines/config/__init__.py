"""`fleet.toml`: its keys, and loading it with all its problems told together."""

from .loading import load_config
from .schema import Config
from .sources import Log, Roster, Source

__all__ = ["Config", "Log", "Roster", "Source", "load_config"]
