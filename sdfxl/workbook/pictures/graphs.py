"""Boxes in columns, joined by arrows that go round other boxes: networks and Markov graphs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from sdfxl.workbook.pictures.scene import TITLE_PIXELS, Path, Picture, Point, Shape, Stroke, bezier
from sdfxl.workbook.style import NAVY, WHITE
from sdfxl.workbook.text import text_width

_SAMPLES = 60
_MARGIN = 6


class Arrow(NamedTuple):
    start: int
    end: int
    label: str = ""
    both_ways: bool = False
    colour: str = NAVY
    dashed: bool = False


def plain_arrows(links: Sequence[tuple[int, int]]) -> list[Arrow]:
    """A link and its reverse share one arrow."""
    return [Arrow(a, b, both_ways=(b, a) in links) for a, b in links if a < b or (b, a) not in links]


def columns_from(first: int, nodes: Iterable[int], links: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Nodes by their distance from the first, each near those that lead to it; then those never reached."""
    after = defaultdict(list)
    for start, end in links:
        after[start].append(end)
    columns, seen = [[first]], {first}
    while True:
        places = defaultdict(list)
        for place, node in enumerate(columns[-1]):
            for end in after[node]:
                if end not in seen:
                    places[end].append(place)
        if not places:
            break
        seen.update(places)
        columns.append(sorted(places, key=lambda node: sum(places[node]) / len(places[node])))
    unreached = [node for node in nodes if node not in seen]
    return [*columns, unreached] if unreached else columns


def arranged(columns: Sequence[Sequence[int]], boxes: Mapping[int, Shape], gap: Point) -> dict[int, Shape]:
    """The boxes with each column centred on y = 0."""
    placed, x = {}, 0.0
    for column in columns:
        width = max(boxes[node].width for node in column)
        y = -(sum(boxes[node].height + gap[1] for node in column) - gap[1]) / 2
        for node in column:
            placed[node] = boxes[node]._replace(x=x, y=y, width=width)
            y += boxes[node].height + gap[1]
        x += width + gap[0]
    return placed


def graph_picture(title: str, boxes: Mapping[int, Shape], arrows: Sequence[Arrow]) -> Picture:
    pairs = {(arrow.start, arrow.end) for arrow in arrows}
    routes = [_route(boxes, arrow, (arrow.end, arrow.start) in pairs) for arrow in arrows]
    shapes = list(boxes.values())
    for arrow, route in zip(arrows, routes, strict=True):
        if arrow.label:
            shapes.append(_label(arrow, route, shapes, routes))
    corners = [point for route in routes for point in route]
    corners += [corner for s in shapes for corner in ((s.x, s.y), (s.x + s.width, s.y + s.height))]
    xs, ys = zip(*corners, strict=True)
    picture = Picture.titled(title, max(xs) - min(xs) + 2 * _MARGIN, max(ys) - min(ys) + _MARGIN)
    across, down = _MARGIN - min(xs), TITLE_PIXELS - min(ys)
    lines: dict[tuple[str, bool], list[Stroke]] = defaultdict(list)
    heads: dict[str, list[Stroke]] = defaultdict(list)
    for arrow, route in zip(arrows, routes, strict=True):
        moved = [(x + across, y + down) for x, y in route]
        lines[arrow.colour, arrow.dashed].append(moved[:-1:3] + moved[-1:])
        heads[arrow.colour] += [_head(*moved[-2:]), *([_head(*moved[1::-1])] if arrow.both_ways else [])]
    picture.items += [Path(strokes, colour, dashed=dashed) for (colour, dashed), strokes in lines.items()]
    picture.items += [shape._replace(x=shape.x + across, y=shape.y + down) for shape in shapes]
    picture.items += [Path(strokes, "", colour) for colour, strokes in heads.items()]
    return picture


def _route(boxes: Mapping[int, Shape], arrow: Arrow, has_twin: bool) -> list[Point]:
    """Points from edge to edge along the straightest curve that meets fewest other boxes."""
    start, end = boxes[arrow.start], boxes[arrow.end]
    others = [box for box in boxes.values() if box is not start and box is not end]
    # Twins both bend to their own left, which parts them.
    bends = [24, 50, 80, 120, 170, 230, 300] if has_twin else [0, 40, -40, 80, -80, 130, -130, 200, -200, 300]
    best: tuple[float, list[Point]] = (math.inf, [])
    for bend in bends:
        curve = _curve(start, end, bend)
        crossings = sum(box.holds(point, 5) for point in curve[::2] for box in others)
        best = min(best, (crossings, curve), key=lambda option: option[0])
        if not crossings:
            break
    return best[1]


def _curve(start: Shape, end: Shape, bend: float) -> list[Point]:
    (x, y), (u, v) = start.centre, end.centre
    length = math.hypot(u - x, v - y)
    control = (x + u) / 2 + bend * (v - y) / length, (y + v) / 2 - bend * (u - x) / length
    at = partial(bezier, start.centre, control, end.centre)

    def leaving(box: Shape, inside: float, outside: float) -> float:
        for _ in range(14):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if box.holds(at(middle)) else (inside, middle)
        return outside

    first, last = leaving(start, 0, 1), leaving(end, 1, 0)
    return [at(first + (last - first) * step / _SAMPLES) for step in range(_SAMPLES + 1)]


def _label(arrow: Arrow, route: list[Point], shapes: list[Shape], routes: list[list[Point]]) -> Shape:
    """On its arrow, where it covers no box or label, and the least of other arrows."""
    width = text_width(arrow.label, 8) + 6
    others = [point for other in routes if other is not route for point in other[::2]]
    options = []
    for step in sorted(range(9, _SAMPLES - 8, 3), key=lambda step: abs(step - _SAMPLES / 2)):
        x, y = route[step]
        label = Shape(x - width / 2, y - 6, width, 12, [arrow.label], fill=WHITE, size=8, colour=arrow.colour)
        cost = 1000 * sum(map(label.overlaps, shapes)) + sum(map(label.holds, others))
        options.append((cost, label))
        if not cost:
            break
    return min(options, key=lambda option: option[0])[1]


def _head(behind: Point, tip: Point) -> Stroke:
    angle = math.atan2(tip[1] - behind[1], tip[0] - behind[0])
    barbs = [
        (tip[0] - 9 * math.cos(angle + side), tip[1] - 9 * math.sin(angle + side)) for side in (-0.38, 0.38)
    ]
    return [tip, *barbs]
