"""What the summary is made of."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple


class Tone(Enum):
    PLAIN = auto()
    GOOD = auto()
    CAUTION = auto()
    ALARM = auto()


class Line(NamedTuple):
    text: str
    tone: Tone = Tone.PLAIN


class Share(float):
    """A number to show as a percentage."""


class Assumed(float):
    """A number that rests on assumptions, and is marked with a star."""


class Section(NamedTuple):
    """A table, then lines of prose. `spans` share out the page's six columns."""

    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    spans: Sequence[int] = ()
    lines: Sequence[Line] = ()
    is_answer: bool = False
