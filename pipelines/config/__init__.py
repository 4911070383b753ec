"""`fleet.toml`: its keys, and loading it with all its faults told together."""

from .loading import load_config
from .schema import Config, Log, Roster, Source

__all__ = ["Config", "Log", "Roster", "Source", "load_config"]
