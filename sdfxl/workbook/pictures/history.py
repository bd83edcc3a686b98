"""One simulated history as a timeline: a lane for the system, and one for each unit."""

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from sdfxl.workbook.language import Language
from sdfxl.workbook.pictures.scene import PAGE_WIDTH, TITLE_PIXELS, Path, Picture, Shape, Stroke, one_line
from sdfxl.workbook.style import GREY, ORANGE, RED, RULE
from sdfxl.workbook.text import text_width

MAX_LANES = 22
_LANE = 22
_BAR = 14
_THINNEST = 2


class Spell(Enum):
    """What a unit is doing, as text to translate. Later ones are drawn over earlier ones."""

    UP = "Up"
    DORMANT = "Dormant"
    SWITCHING = "Switching"
    HIDDEN = "Failed, not yet noticed"
    WAITING = "Waiting for a spare or a repairer"
    DOWN = "Down"


_COLOURS = dict(zip(Spell, ("A8D5B5", "DDE3EA", "F2C94C", "7B5EA7", ORANGE, RED), strict=True))


class Lane(NamedTuple):
    name: str
    changes: Sequence[tuple[float, Spell]]
    """From each time on, in order, starting at 0."""


def timeline(lanes: Sequence[Lane], end: float, axis_title: str, tr: Language) -> Picture:
    """The first lane always, and of too many others, the busiest."""
    busiest = set(sorted(range(1, len(lanes)), key=lambda index: -len(lanes[index].changes))[: MAX_LANES - 1])
    shown = [lane for index, lane in enumerate(lanes) if index == 0 or index in busiest]
    names = [one_line(lane.name, 28) for lane in shown]
    left = max(text_width(name, 9, True) for name in names) + 12
    width, bottom = PAGE_WIDTH - left - 36, TITLE_PIXELS + _LANE * len(shown)
    picture = Picture.titled(tr("One simulated history"), PAGE_WIDTH, _LANE * len(shown) + 62)
    _axis(picture, left, width, bottom, end, tr)
    picture.items.append(Shape(left, bottom + 20, width, 14, [axis_title], colour=GREY))
    bars: dict[Spell, list[Stroke]] = {spell: [] for spell in Spell}
    for index, (name, lane) in enumerate(zip(names, shown, strict=True)):
        top = TITLE_PIXELS + _LANE * index
        picture.items.append(Shape(0, top, left - 8, _BAR, [name], bold=index == 0, align="r"))
        for spell, first, last in _runs(lane, end, width):
            x, u = left + first, left + last
            bars[spell].append([(x, top), (u, top), (u, top + _BAR), (x, top + _BAR)])
    x = left
    for spell in (spell for spell in Spell if bars[spell]):
        room = text_width(tr(spell.value), 9) + 14
        picture.items.append(Path(bars[spell], "", _COLOURS[spell]))
        picture.items.append(Shape(x, bottom + 45, 12, 12, fill=_COLOURS[spell]))
        picture.items.append(Shape(x + 16, bottom + 44, room, 14, [tr(spell.value)], align="l"))
        x += room + 16
    key = [tr("Short spells are widened so that they can be seen.")]
    if len(shown) < len(lanes):
        key.append(tr("Only the {count} busiest units are shown.", count=len(shown) - 1))
    picture.explain(key)
    return picture


def _runs(lane: Lane, end: float, width: float) -> list[tuple[Spell, float, float]]:
    """Spells in pixels. Those of one kind that touch are joined, so their number is bounded by the width."""
    runs: dict[Spell, list[list[float]]] = {spell: [] for spell in Spell}
    ends = [time for time, _ in lane.changes[1:]] + [end]
    for (start, spell), stop in zip(lane.changes, ends, strict=True):
        if stop > start or spell is not Spell.UP:
            first = start / end * width
            last = max(stop / end * width, first + _THINNEST)
            if runs[spell] and first <= runs[spell][-1][1]:
                runs[spell][-1][1] = last
            else:
                runs[spell].append([first, last])
    return [(spell, first, last) for spell in Spell for first, last in runs[spell]]


def _axis(picture: Picture, left: float, width: float, bottom: float, end: float, tr: Language) -> None:
    power = 10.0 ** math.floor(math.log10(end / 10))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if end / (power * factor) <= 10.001)
    times = [float(f"{step * index:.6g}") for index in range(int(end / step + 1e-9) + 1)]
    places = [left + time / end * width for time in times]
    picture.items.append(Path([[(x, TITLE_PIXELS - 4), (x, bottom)] for x in places], RULE, weight=0.5))
    picture.items += [
        Shape(x - 32, bottom + 3, 64, 14, [tr.show(time)], size=8)
        for x, time in zip(places, times, strict=True)
    ]
