"""Files in, text cells out. Readers find the wanted columns and give no cell a meaning."""

from .formats import preview_file, read_file
from .request import Block, Findings, Request

__all__ = ["Block", "Findings", "Request", "preview_file", "read_file"]
