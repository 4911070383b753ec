"""Put one vehicle's rows of one instant, or of the repeated hour, in order across overlapping files."""

import itertools
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Piece:
    """Rows that stand together in one file, and whether the vehicle has other rows before and after them there."""

    contents: Sequence[Hashable]
    has_before: bool = False
    has_after: bool = False


def merge_pieces(pieces: Sequence[Piece]) -> list[list[int]]:
    """For each row of each piece, its place in the one sequence that they are all parts of.

    Rows with the same place are the same record. A piece that begins its file continues a sequence that
    ended another, overlapping it as far as it can. Otherwise both saw the whole instant, and the second
    A of one is the second A of the other.
    """
    merged: list[Hashable] = []
    places: dict[int, list[int]] = {}
    closed = False
    for index in sorted(range(len(pieces)), key=lambda i: (not pieces[i].has_before, pieces[i].has_after)):
        piece = pieces[index]
        runs = [(content, len(list(rows))) for content, rows in itertools.groupby(piece.contents)]
        contents = [content for content, _ in runs]
        if closed or piece.has_before or _inside(contents, merged):
            own = _match_occurrences(contents, merged)
        else:
            most = min(len(merged), len(contents))
            overlap = next(n for n in range(most, -1, -1) if merged[len(merged) - n :] == contents[:n])
            own = list(range(len(merged) - overlap, len(merged) - overlap + len(contents)))
            merged += contents[overlap:]
        places[index] = [place for place, (_, length) in zip(own, runs, strict=True) for _ in range(length)]
        closed |= piece.has_after
    return [places[index] for index in range(len(pieces))]


def _inside(contents: list[Hashable], merged: list[Hashable]) -> bool:
    """Whether several rows in a row are already there. A single one proves nothing: A, B, A is a sequence."""
    size = len(contents)
    return size > 1 and any(merged[i : i + size] == contents for i in range(len(merged) - size))


def _match_occurrences(contents: list[Hashable], merged: list[Hashable]) -> list[int]:
    seen: Counter[Hashable] = Counter()
    known: dict[Hashable, list[int]] = {}
    for place, content in enumerate(merged):
        known.setdefault(content, []).append(place)
    own = []
    for content in contents:
        if seen[content] < len(known.get(content, ())):
            own.append(known[content][seen[content]])
        else:
            own.append(len(merged))
            merged.append(content)
        seen[content] += 1
    return own
