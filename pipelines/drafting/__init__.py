"""`roadcall init`: look at logs, and draft their config."""

from .draft import write_config

__all__ = ["write_config"]
