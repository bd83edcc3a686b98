"""What a reader has to say about a table: errors, and warnings that change no result."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from sdfxl.errors import InputError
from sdfxl.messages import Message


class Topic(Enum):
    """What a warning is about, for callers that pick some out."""

    READING = auto()
    MODEL = auto()
    """True of the model, however it was typed: a row that is unused or never fails, logic with NOT."""
    OTHER_TOP = auto()
    """A block, the message's `name`, that nothing uses."""
    NOTE_ROW = auto()


class Finding(NamedTuple):
    place: str
    message: Message
    topic: Topic = Topic.READING


@dataclass
class Findings:
    """By default the first error is raised; with `keep_going`, all are collected."""

    keep_going: bool = False
    errors: list[InputError] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)

    def refuse(self, error: InputError, place: str = "") -> None:
        error.place = error.place or place
        if not self.keep_going:
            raise error
        self.errors.append(error)

    def warn(self, place: str, template: str, /, *, topic: Topic = Topic.READING, **values: Any) -> None:
        message = template if isinstance(template, Message) else Message(template, **values)
        self.warnings.append(Finding(place, message, topic))
