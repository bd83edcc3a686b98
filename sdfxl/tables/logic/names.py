"""The names by which logic may refer to rows and blocks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from sdfxl.errors import InputError, did_you_mean
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, name_key, word_key
from sdfxl.tables.numbers import is_quantity

_WITH_SHORT_NAME = re.compile(r"(.*\S) ?\(([^()]+)\)")


@dataclass(eq=False)
class Names:
    """Whole names come first; then short names, as `a` in `Motor (a)`; then row numbers."""

    typed: list[str] = field(default_factory=list)
    """Rows, then named blocks; a name's position is what `find` returns."""
    notes: dict[str, str] = field(default_factory=dict)
    """The place of each row of text alone, which may be a component whose data were forgotten."""
    groups: dict[str, list[int]] = field(default_factory=dict)
    """The rows of each assembly, or the modes of each item, by `name_key`. They are in series."""
    _whole: dict[str, int] = field(default_factory=dict)
    _short: dict[str, set[int]] = field(default_factory=dict)
    _numbered: dict[str, set[int]] = field(default_factory=dict)
    _hints_left: int = field(default=5, init=False)  # each is a search through every name

    def add(self, name: str, others: Iterable[str] = (), number: str = "") -> int | None:
        """Add the next name; return the position of an earlier one that it repeats."""
        position = len(self.typed)
        self.typed.append(name)
        parts = _WITH_SHORT_NAME.fullmatch(name) if name.endswith(")") and len(name) < 300 else None
        for other in (*others, *(parts.groups() if parts else ())):
            self._short.setdefault(name_key(other.strip()), set()).add(position)
        if number:
            for spelling in (number, f"e{number}"):
                self._numbered.setdefault(name_key(spelling), set()).add(position)
        vars(self).pop("_loose", None)
        earlier = self._whole.setdefault(name_key(name), position)
        return earlier if name and earlier != position else None

    def copy(self) -> Names:
        """One to which a logic can add its blocks, which have no number."""
        short = {key: set(positions) for key, positions in self._short.items()}
        return replace(self, typed=list(self.typed), _whole=dict(self._whole), _short=short)

    def find_whole(self, name: str) -> int | None:
        return self._whole.get(name_key(name)) if name else None

    def are_all(self, cells: Iterable[Cell]) -> bool:
        """Whether each cell holds a whole name that is not a mere number."""
        return all(not is_quantity(cell) and self.find_whole(str(cell).strip()) is not None for cell in cells)

    def find(self, name: str) -> int | None:
        key = name_key(name)
        if key in self._whole:
            return self._whole[key]
        matches = self._short.get(key) or self._numbered.get(key) or self._loose.get(_loose_key(name))
        if matches and len(matches) > 1:
            first, second = (self.typed[position] for position in sorted(matches)[:2])
            raise InputError(
                "'{name}' could mean '{first}' or '{second}'; write the whole name, in [brackets]",
                name=name,
                first=first,
                second=second,
            )
        return next(iter(matches)) if matches else None

    def knows(self, name: str) -> bool:
        return self.find(name) is not None

    def require(self, name: str) -> int:
        if (position := self.find(name)) is None:
            raise self.unknown(name)
        return position

    def unknown(self, name: str) -> InputError:
        if place := self.notes.get(name_key(name)):
            return InputError(
                "'{name}' has no way to fail; fill MTTF, Rate, Law or Probability", place, name=name
            )
        self._hints_left -= 1
        hint = did_you_mean(name, self.typed[:20_000]) if self._hints_left >= 0 else ""
        words = name.split()
        if len(words) > 1 and any(word_key(word) in ("xor", "nand", "nor", "pand") for word in words):
            hint = Message("; between names only AND and OR are read: write XOR(a; b), or use NOT")
        elif len(words) > 1 and all(name_key(word) in self._whole for word in words):
            hint = Message("; put * (and) or + (or) between the names")
        hint = hint or Message("; add it to the table, or correct the name")
        return InputError("no component '{name}'{hint}", name=name[:80], hint=hint)

    @cached_property
    def _loose(self) -> dict[str, set[int]]:
        loose: dict[str, set[int]] = {}
        for position, name in enumerate(self.typed):
            loose.setdefault(_loose_key(name), set()).add(position)
        return loose


def _loose_key(name: str) -> str:
    """The name without its accents, which people leave out when they type logic."""
    return name_key(name) if name.isascii() else "".join(word_key(char) or char for char in name)
