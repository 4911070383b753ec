"""The state graph: states in a column, arrows down on the right and arrows back up on the left.

Each arrow has a port of its own at both ends and its label before it turns, so no two labels can overlap.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from ...text.numbers import percent

BOX_WIDTH = 156
_PORT, _GAP, _LEAST_HEIGHT = 19, 16, 44
_LABEL_ROOM, _LANE, _BEND, _HEAD = 62, 11, 7, 8

Edge = tuple[str, str]


@dataclass(frozen=True)
class Box:
    top: float
    height: float
    colour: str
    label: str


@dataclass(frozen=True)
class Arrow:
    path: str
    head: str
    weight: float
    label: str
    label_x: float
    label_y: float
    anchor: str


@dataclass(frozen=True)
class Graph:
    kind: ClassVar[str] = "graph"
    box_width: ClassVar[int] = BOX_WIDTH
    left: float
    width: float
    height: float
    boxes: Sequence[Box]
    arrows: Sequence[Arrow]


def graph(labels: Mapping[str, str], colours: Mapping[str, str], edges: Mapping[Edge, float]) -> Graph:
    """`edges` gives each transition's probability."""
    row = {name: i for i, name in enumerate(labels)}
    sides = {side: [e for e in edges if (row[e[1]] >= row[e[0]]) == (side > 0)] for side in (1, -1)}
    boxes, ports, top = [], {}, 4.0
    for name, label in labels.items():
        ends = {side: _ends(name, own, row) for side, own in sides.items()}
        height = max(_LEAST_HEIGHT, _PORT * max(map(len, ends.values())) + 8)
        for own in ends.values():
            ports |= {end: top + height / 2 + (i - (len(own) - 1) / 2) * _PORT for i, end in enumerate(own)}
        boxes.append(Box(top, height, colours[name], label))
        top += height + _GAP

    arrows, reach = [], {}
    for side, own in sides.items():
        spans = {edge: (ports[edge, 0], ports[edge, 1]) for edge in own}
        lanes = _lanes(spans)
        reach[side] = _LABEL_ROOM + _LANE * max(lanes.values(), default=0) + 4
        arrows += [_arrow(side, *spans[edge], lanes[edge], edges[edge]) for edge in own]
    return Graph(-reach[-1], reach[-1] + BOX_WIDTH + reach[1], top - _GAP + 4, boxes, arrows)


def _ends(name: str, edges: Sequence[Edge], row: Mapping[str, int]) -> list[tuple[Edge, int]]:
    """The arrow ends at a state, top to bottom, in the order that nests arrows instead of crossing them."""
    ends = [(edge, end) for edge in edges for end in (0, 1) if edge[end] == name]

    def order(own: tuple[Edge, int]) -> tuple[bool, int]:
        other = row[own[0][1 - own[1]]]
        return other >= row[name], -other

    return sorted(ends, key=order)


def _lanes(spans: Mapping[Edge, tuple[float, float]]) -> dict[Edge, int]:
    """The innermost free lane for each arrow, the shortest first."""
    lanes: dict[Edge, int] = {}
    for edge in sorted(spans, key=lambda e: abs(spans[e][1] - spans[e][0])):
        low, high = sorted(spans[edge])
        taken = {lane for e, lane in lanes.items() if min(spans[e]) < high and max(spans[e]) > low}
        lanes[edge] = min(set(range(len(taken) + 1)) - taken)
    return lanes


def _arrow(side: int, start: float, end: float, lane: int, probability: float) -> Arrow:
    wall = BOX_WIDTH if side > 0 else 0
    turn = wall + side * (_LABEL_ROOM + _LANE * lane)
    before, bend, neck = turn - side * _BEND, _BEND if end > start else -_BEND, wall + side * _HEAD
    path = (
        f"M{wall} {start}H{before}Q{turn} {start} {turn} {start + bend}"
        f"V{end - bend}Q{turn} {end} {before} {end}H{neck}"
    )
    head = f"M{wall} {end}L{neck} {end - 4}V{end + 4}Z"
    anchor = "start" if side > 0 else "end"
    return Arrow(
        path, head, round(1 + 1.6 * probability, 1), percent(probability), wall + side * 5, start - 4, anchor
    )
