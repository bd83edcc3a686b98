"""Messages: English templates with values, translated by template through the catalogues in french/."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import resources
from numbers import Real
from string import Formatter
from typing import Any, Self

_FRENCH_MARKS = str.maketrans({",": "\u00a0", ".": ","})
_SPACED_PUNCTUATION = re.compile(r" (?=[:;?!%»])|(?<=«) ")


class Message(str):
    """`Message("{name} has {count:,} states", name=…, count=…)` is the English text, and can be translated.

    The template is a literal. A value that is a Message is translated too; any other text is the user's own.
    """

    template: str
    values: Mapping[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        message = super().__new__(cls, template.format_map(values) if values else template)
        message.template, message.values = template, values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], Mapping[str, Any]]:
        return (self.template,), self.values

    def __add__(self, other: str) -> Message:
        return joined("", (self, other))

    def __radd__(self, other: str) -> Message:
        return joined("", (other, self))


def joined(separator: str, parts: Iterable[str]) -> Message:
    """`separator.join(parts)`, which can still be translated, its separator too."""
    values = {f"part{index}": part for index, part in enumerate(parts)}
    template = "{separator}".join(f"{{{name}}}" for name in values)
    return Message(template, separator=Message(separator), **values)


def listed(names: Iterable[str], most: int = 6) -> Message:
    """Names between commas; a long list ends with how many more there are."""
    every = list(names)
    if len(every) <= most:
        return joined(", ", every)
    return Message("{names} and {count:,} more", names=joined(", ", every[:most]), count=len(every) - most)


def translated(text: str, language: str) -> str:
    """Plain text in "en" or "fr". Text that is no Message is left as it is."""
    if language != "fr" or not isinstance(text, Message):
        return str(text)
    template = french().get(text.template, text.template)
    return _InFrench().vformat(template, (), text.values) if text.values else template


def french_marks(number: str) -> str:
    """1,234.5 as 1 234,5."""
    return number.translate(_FRENCH_MARKS)


class _InFrench(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Real):
            return french_marks(format(value, format_spec))
        return format(translated(value, "fr") if isinstance(value, str) else value, format_spec)


@cache
def french() -> dict[str, str]:
    """The French of each English template. Spaces beside : ; ? ! % and guillemets become unbreakable."""
    files = sorted((resources.files("sdfxl") / "french").iterdir(), key=lambda file: file.name)
    return {
        english: _SPACED_PUNCTUATION.sub("\u00a0", text)
        for file in files
        if file.name.endswith(".toml")
        for english, text in tomllib.loads(file.read_text(encoding="utf-8")).items()
    }
