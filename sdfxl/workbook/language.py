"""The language of a workbook: its text, from the catalogues of sdfxl/french, and its numbers."""

import re
from typing import Any

from sdfxl.errors import InputError
from sdfxl.messages import Message, french, french_marks, translated
from sdfxl.tables.cells import word_key
from sdfxl.workbook.style import number_text

_SPELLINGS = {
    "en": "en eng english anglais engb enus",
    "fr": "fr fra fre french francais frfr frca frbe frch",
}
_TRAILING_ZEROS = re.compile(r"(\.\d*?)0+(?=E|$)")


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
        if self.code == "fr" and text:
            if text not in french():
                self.missing.add(text)
            text = french().get(text, text)
        return text.format_map({name: self.show(value) for name, value in values.items()}) if values else text

    def show(self, value: Any) -> str:
        """A number or a Message in this language; any other text as it is."""
        if isinstance(value, Message):
            return self(value)
        return self.number(value, trim=True) if isinstance(value, int | float) else str(value)

    def number(self, value: float, digits: int = 5, *, trim: bool = False) -> str:
        """With `trim`, 0.0200 is 0.02."""
        return self._marked(number_text(value, digits), trim)

    def fixed(self, value: float, decimals: int, *, trim: bool = False) -> str:
        return self._marked(f"{value:,.{decimals}f}", trim)

    def grouped(self, whole: int) -> str:
        return self._marked(f"{whole:,}")

    def _marked(self, text: str, trim: bool = False) -> str:
        text = _TRAILING_ZEROS.sub(lambda zeros: zeros[1].rstrip("."), text) if trim else text
        return french_marks(text) if self.code == "fr" else text
