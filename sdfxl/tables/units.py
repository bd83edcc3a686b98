"""Time units, as headers and cells name them."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.cells import word_key
from sdfxl.tables.vocabulary import spelt

HOURS_IN = {
    "milliseconds": 1 / 3_600_000,
    "seconds": 1 / 3600,
    "minutes": 1 / 60,
    "hours": 1.0,
    "days": 24.0,
    "weeks": 168.0,
    "months": 730.0,
    "years": 8760.0,
}
_POWER = r"(?:1 ?e|e|10 ?\^|10\*\*|10 ?e|10(?=-))\(?(?P<power>[-+]?\d{1,2})\)?"
_AMOUNT = (
    rf"(?:{_POWER}|(?P<amount>10+|1(?:[ ,]000)+)|(?P<word>millions?+|milliards?+|billions?+)(?: of| d[e']?)?)"
)
_UNIT = r"(?P<unit>[^\W\d_]+(?: [^\W\d_]+)*)\.?"
_EVENTS = "fail|failure|fault|outage|event|panne|d[ée]faillance|repair|r[ée]paration"
_FAILURES = rf"(?:1|f|r|nb|occ|d[ée]f\.?|(?:{_EVENTS})s?)"
_FACTOR = rf"(?:[x×*] ?)?{_AMOUNT}"
_FORMS = [  # pattern, is a rate, the amount divides
    (re.compile(rf"(?:{_FACTOR} ?)?{_FAILURES}? ?(?:/|per |par ) ?{_UNIT}"), True, False),
    (re.compile(rf"{_FAILURES}? ?(?:/|per |par ) ?{_AMOUNT} ?{_UNIT}"), True, True),
    (re.compile(rf"(?:{_FACTOR} ?)?{_UNIT} ?\^?\(?-1\)?"), True, False),
    (re.compile(rf"(?:{_FACTOR} ?)?{_UNIT}"), False, False),
]
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_PLAIN_DIGITS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


class Unit(NamedTuple):
    """`factor` times a time unit or, for a rate, `factor` per time unit."""

    name: str
    is_rate: bool = False
    factor: float = 1.0

    def as_rate(self) -> Unit:
        """Per this unit, if it is a time."""
        return self if self.is_rate else Unit(self.name, True, 1 / self.factor)


FIT = Unit("hours", True, 1e-9)
_SHORTHANDS = {
    "fit": FIT,
    "fits": FIT,
    "fpmh": Unit("hours", True, 1e-6),
    **dict.fromkeys(("h:mm", "hh:mm", "hh:mm:ss", "h:min"), Unit("hours")),
    **dict.fromkeys(("kh", "khr", "khrs"), Unit("hours", False, 1e3)),
    "kcycles": Unit("cycles", False, 1e3),
    **dict.fromkeys(("mh", "mhr", "mhrs"), Unit("hours", False, 1e6)),
    **dict.fromkeys(("/mh", "f/mh", "/mhr", "f/mhr", "fpm"), Unit("hours", True, 1e-6)),
}


def plain_powers(text: str) -> str:
    """10⁻⁶ as 10^-6."""
    return _SUPERSCRIPT.sub(lambda power: "^" + power[0].translate(_PLAIN_DIGITS), text).replace("−", "-")


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit | None:
    """The unit in text such as "h", "en jours", "1/h", "h-1", "1e-6/h" or "per million hours"."""
    text = re.sub(r"^(en|in) ", "", plain_powers(" ".join(text.split())).casefold())
    if text in _SHORTHANDS:
        return _SHORTHANDS[text]
    for pattern, is_rate, divides in _FORMS if len(text) < 60 else ():
        if (match := pattern.fullmatch(text)) and (name := spelt("units").get(word_key(match["unit"]))):
            return Unit(name, is_rate, 1 / _amount(match) if divides else _amount(match))
    return None


def _amount(match: re.Match[str]) -> float:
    if match["power"]:
        return float(f"1e{match['power']}")
    if match["amount"]:
        return float(re.sub(r"\D", "", match["amount"]))
    if match["word"]:
        return 1e6 if match["word"].startswith("million") else 1e9
    return 1.0


def unit_name(unit: str) -> Message:
    return Message(unit)


def unit_text(unit: str, is_rate: bool = False) -> str:
    """As a header names it."""
    text = "h" if unit == "hours" else unit
    return f"/{text.removesuffix('s')}" if is_rate else text


def common_unit(named: Collection[str]) -> str | None:
    """The one unit that is named, or hours where several are."""
    return "hours" if len(named) > 1 else next(iter(named), None)


def convert(value: float, unit: Unit, target: str) -> float:
    """A time in `target` units, or a rate per `target` unit."""
    if unit.name == target:
        return value * unit.factor
    if unit.name not in HOURS_IN or target not in HOURS_IN:
        raise InputError(
            "{name} cannot be converted to {target}; give all times in one of them",
            name=unit_name(unit.name),
            target=unit_name(target),
        )
    if unit.is_rate:
        return value * unit.factor * HOURS_IN[target] / HOURS_IN[unit.name]
    return value * unit.factor * HOURS_IN[unit.name] / HOURS_IN[target]
