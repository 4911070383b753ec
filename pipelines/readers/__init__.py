"""Files in, text cells out. Readers find the wanted columns and give no cell a meaning."""

from .chunk_parser import ChunkParser
from .formats import preview_file, read_file
from .request import Block, FileDetails, Findings, Request

__all__ = ["Block", "ChunkParser", "FileDetails", "Findings", "Request", "preview_file", "read_file"]
