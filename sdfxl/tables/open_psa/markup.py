"""Writing Open-PSA elements: valid names, and the expression that gives a row's unavailability."""

import re
from collections import Counter
from collections.abc import Callable
from xml.sax.saxutils import escape, quoteattr

from sdfxl.errors import InputError
from sdfxl.laws import Exponential, Weibull
from sdfxl.messages import Message
from sdfxl.model import Component
from sdfxl.tables.open_psa.document import OWN_NAME

CCF_MODELS = {"": "beta-factor", "MGL": "MGL", "ALPHA": "alpha-factor"}
_LETTERS = "A-Za-zÀ-ÖØ-öø-ÿ_"
_NOT_IN_NAMES = re.compile(f"[^{_LETTERS}0-9-]|^-|-$|(?<=-)-")
_NOT_IN_XML = re.compile("[^\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_MISSION_TIME = "<system-mission-time/>"


class XmlNames:
    """Valid names, distinct whatever the letter case. Names that are valid already are never changed."""

    def __init__(self, wanted: list[str]) -> None:
        self._reserved = {name for name in wanted if _valid(name) == name}
        self._taken = {name.casefold() for name in self._reserved}
        self._numbers: Counter[str] = Counter()

    def take(self, wanted: str) -> str:
        if wanted in self._reserved:
            self._reserved.remove(wanted)
            return wanted
        return self.new(wanted)

    def new(self, wanted: str) -> str:
        name = stem = _valid(wanted)
        while name.casefold() in self._taken:
            self._numbers[stem] += 1
            name = f"{stem}_{self._numbers[stem] + 1}"
        self._taken.add(name.casefold())
        return name


def _valid(name: str) -> str:
    name = _NOT_IN_NAMES.sub("_", name)
    return name if re.match(f"[{_LETTERS}]", name) else f"_{name}"


def definition(kind: str, name: str, body: str, own_name: str = "", label: str = "", more: str = "") -> str:
    """`own_name` is kept as an attribute where it differs, so that reading the file gives it back."""
    parts = []
    if label := _NOT_IN_XML.sub(" ", label).strip():
        parts.append(f"<label>{escape(label)}</label>")
    if own_name and own_name != name:
        value = quoteattr(_NOT_IN_XML.sub("_", own_name))
        parts.append(f'<attributes><attribute name="{OWN_NAME}" value={value}/></attributes>')
    inside = "".join(f"      {part}\n" for part in (*parts, body))
    return f'    <define-{kind} name="{name}"{more}>\n{inside}    </define-{kind}>\n'


def reference(kind: str, name: str) -> str:
    return f'<{kind} name="{name}"/>'


def number(value: float) -> str:
    return f'<float value="{float(value)!r}"/>'


def expression_of(unit: Component, uncertain: Callable[[float], str]) -> str:
    """Refuses a curve that Open-PSA has no built-in for. `uncertain` writes the rate or fixed probability."""
    if unit.life is None:
        return uncertain(unit.probability)
    if unit.other_tests:
        raise _no_equivalent(unit, "Test every", Message("a failure that several series of tests can find"))
    if unit.is_restored_at_once and unit.test_every is None:
        return number(0.0)
    if (rate := unit.duty_rate) is None:
        return _weibull(unit)
    if not (unit.is_restored_at_once or isinstance(unit.repair, Exponential | None)):
        raise _no_equivalent(unit, "Repair law", Message("a repair time that is not exponential"))
    repair_rates = [unit.repair.rate] if isinstance(unit.repair, Exponential) else []
    if unit.probability and (unit.test_every is not None or (repair_rates and not rate)):
        raise _no_equivalent(unit, "Probability", Message("a probability at time 0 beside tests or rate 0"))
    if not rate:
        return number(unit.probability)
    if unit.test_every is not None and unit.first_test is not None:
        return _over_time("periodic-test", uncertain(rate), *repair_rates, unit.test_every, unit.first_test)
    if repair_rates or unit.probability:
        return _over_time("GLM", unit.probability, uncertain(rate), sum(repair_rates))
    return _over_time("exponential", uncertain(rate))


def _weibull(unit: Component) -> str:
    if not isinstance(unit.life, Weibull) or not unit.use:
        raise _no_equivalent(unit, "Law", Message("a life that is neither exponential nor Weibull"))
    extras = {
        "Repair law": unit.repair,
        "Test every": unit.test_every,
        "Replace every": unit.replace_every,
        "Probability": unit.probability,
        "Use": unit.idle_rate,
    }
    for column, value in extras.items():
        if value:
            raise _no_equivalent(unit, column, Message("this beside a Weibull life"))
    life = unit.life.scaled(1 / unit.use)
    return _over_time("Weibull", life.scale, life.shape, life.location)


def _over_time(tag: str, *arguments: float | str) -> str:
    inside = "".join(each if isinstance(each, str) else number(each) for each in arguments)
    return f"<{tag}>{inside}{_MISSION_TIME}</{tag}>"


def _no_equivalent(unit: Component, column: str, what: Message) -> InputError:
    return InputError(
        "Open-PSA has no way to write {what}; clear the cell, or give the row a fixed Probability (FT_PROB "
        "gives its value at a time)",
        unit.place(column),
        what=what,
    )
