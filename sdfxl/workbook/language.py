"""English text, and its French from the catalogues in french/*.toml (one file an area)."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib import resources
from importlib.resources.abc import Traversable
from typing import Any, Self

from sdfxl.errors import InputError
from sdfxl.messages import Message, french, translated
from sdfxl.tables.cells import word_key
from sdfxl.workbook.style import number_text

_SPELLINGS = {
    "en": "en eng english anglais engb enus",
    "fr": "fr fra fre french francais frfr frca frbe frch",
}
_FRENCH_MARKS = str.maketrans({",": "\u00a0", ".": ","})
_AND_MORE = re.compile(r"(.*) and ([\d,]+) more")
_TRAILING_ZEROS = re.compile(r"(\.\d*?)0+(?=E|$)")
_SPACED_PUNCTUATION = re.compile(r" (?=[:;?!%»])|(?<=«) ")


class Phrase(str):
    """English text that remembers its template, so that it can be translated later."""

    template: str
    values: Mapping[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Self:
        phrase = super().__new__(cls, Language("en")(template, **values))
        phrase.template, phrase.values = template, values
        return phrase


class Language:
    """Call it on English text: `tr("At {time} hours", time=8760.0)`. Name the variable `tr`."""

    def __init__(self, name: str = "en") -> None:
        codes = [code for code, names in _SPELLINGS.items() if word_key(name) in names.split()]
        if not codes:
            raise InputError("'{name}' is not a language that sdfxl writes; give en or fr", name=name)
        self.code = codes[0]
        self.missing: set[str] = set()
        """English text that was asked for and is in no catalogue."""

    def __call__(self, text: str, /, **values: Any) -> str:
        if isinstance(text, Message):
            return translated(text, self.code)
        if isinstance(text, Phrase):
            values = dict(text.values)
            text = text.template
        if self.code == "fr" and text:
            if text not in french():
                self.missing.add(text)
            text = french().get(text, text)
        return text.format_map({name: self.show(value) for name, value in values.items()}) if values else text

    def show(self, value: Any) -> str:
        """A number or a Phrase in this language; any other text as it is."""
        if isinstance(value, Phrase | Message):
            return self(value)
        return self.number(value, trim=True) if isinstance(value, int | float) else str(value)

    def number(self, value: float, digits: int = 5, *, trim: bool = False) -> str:
        """With `trim`, 0.0200 is 0.02."""
        text = number_text(value, digits)
        return self._marked(_TRAILING_ZEROS.sub(lambda zeros: zeros[1].rstrip("."), text) if trim else text)

    def grouped(self, whole: int) -> str:
        return self._marked(f"{whole:,}")

    def recognise(self, sentence: str, catalogue: str = "refusals") -> str | None:
        """Translate finished English by the catalogue's template that it fits; None if none does."""
        if self.code == "en":
            return sentence
        for pattern, french_text in _patterns(catalogue):
            if match := pattern.fullmatch(sentence[:1000]):
                return french_text.format_map(
                    {name: self._field(name, text) for name, text in match.groupdict().items()}
                )
        self.missing.add(sentence)
        return None

    def _field(self, name: str, text: str) -> str:
        if name.startswith("number"):
            return self._marked(text)
        if name.startswith("names") and (more := _AND_MORE.fullmatch(text)):
            return self("{names} and {count} more", names=more[1], count=self._marked(more[2]))
        return (self.recognise(text) or text) if name.startswith("words") else text

    def _marked(self, text: str) -> str:
        return text.translate(_FRENCH_MARKS) if self.code == "fr" else text


@cache
def _patterns(catalogue: str) -> list[tuple[re.Pattern[str], str]]:
    """A field named number… is a number, and one named words… is translated in turn."""
    entries = _catalogue(resources.files("sdfxl") / "french" / f"{catalogue}.toml")
    return [
        (re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>.+?)", re.escape(english))), text)
        for english, text in entries.items()
    ]


def _catalogue(file: Traversable) -> dict[str, str]:
    entries = tomllib.loads(file.read_text(encoding="utf-8"))
    return {english: _SPACED_PUNCTUATION.sub("\u00a0", text) for english, text in entries.items()}
