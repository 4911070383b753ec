"""From files to judged rows: what is new, what its cells mean, and which rows count."""

from .stage import Ingested, ingest

__all__ = ["Ingested", "ingest"]
