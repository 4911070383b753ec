"""Files and queries in, text cells out. Readers find the wanted columns and give no cell a meaning."""

from .chunk_parser import ChunkParser
from .database import DatabaseUnavailableError, fetch_query
from .formats import preview_file, read_file
from .query import Query
from .request import Block, FileDetails, Request

__all__ = [
    "Block",
    "ChunkParser",
    "DatabaseUnavailableError",
    "FileDetails",
    "Query",
    "Request",
    "fetch_query",
    "preview_file",
    "read_file",
]
