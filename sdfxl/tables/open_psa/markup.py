"""Writing Open-PSA elements: valid names, and the expression of a row's unavailability, with its deviate."""

import math
import re
from collections import Counter
from collections.abc import Callable
from xml.sax.saxutils import escape, quoteattr

from sdfxl.errors import InputError
from sdfxl.laws import Beta, Exponential, Gamma, Law, Lognormal, Normal, Uniform, Weibull
from sdfxl.messages import Message
from sdfxl.model import Component, System
from sdfxl.tables.cells import name_key
from sdfxl.tables.law_text import Z_95
from sdfxl.tables.open_psa.document import OWN_NAME

CCF_MODELS = {"": "beta-factor", "MGL": "MGL", "ALPHA": "alpha-factor"}
LEAST_DRAW = 1e-300
DEVIATES = {f"{law.family.lower()}-deviate": law for law in (Uniform, Normal, Lognormal, Gamma, Beta)}
_LETTERS = "A-Za-zÀ-ÖØ-öø-ÿ_"
_NOT_IN_NAMES = re.compile(f"[^{_LETTERS}0-9-]|^-|-$|(?<=-)-")
_NOT_IN_XML = re.compile("[^\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class XmlNames:
    """Valid names, distinct whatever the letter case. Names that are valid already are never changed."""

    def __init__(self, wanted: list[str]) -> None:
        self._reserved = {name for name in wanted if _valid(name) == name}
        self._taken = {name.casefold() for name in self._reserved}
        self._numbers: Counter[str] = Counter()
        self.changed: list[str] = []

    def take(self, wanted: str) -> str:
        """For one of the names wanted from the start. Those that had to change are noted in `changed`."""
        if wanted in self._reserved:
            self._reserved.remove(wanted)
            return wanted
        if (name := self.new(wanted)) != wanted:
            self.changed.append(f"{wanted[:40]} → {name[:40]}")
        return name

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
    return f"<{tag}>{inside}<system-mission-time/></{tag}>"


def _no_equivalent(unit: Component, column: str, what: Message) -> InputError:
    return InputError(
        "Open-PSA has no way to write {what}; clear the cell, or give the row a fixed Probability (FT_PROB "
        "gives its value at a time)",
        unit.place(column),
        what=what,
    )


class DeviateWriter:
    """One parameter for each draw that several events share, and a factor on it for each of them."""

    def __init__(self, typed: System, names: XmlNames) -> None:
        self._typed, self._names = typed, names
        self._shared: dict[tuple[str, str], tuple[str, float]] = {}
        self._shapes: dict[str, str] = {}
        self.parameters: list[str] = []
        self.lost: dict[str, None] = {}
        """The rows whose uncertainty, or whose tie to their group, could not be written."""

    def expression(self, index: int, row: Component, value: float) -> str:
        """The rate or probability of the row at that index of the expanded system."""
        typed = self._typed.components[row.part.row if row.part else index]
        law = typed.uncertainty
        if (typed.error_factor or 1) > 1 and value:
            sigma = math.log(typed.error_factor or 1) / Z_95
            law = Lognormal(math.log(value) - sigma**2 / 2, sigma)
        faulty = {column for column, _ in typed.faults} & {"Error factor", "Uncertainty"}
        if faulty or (law and not _deviate(law)):
            self.lost[typed.name] = None
        if law is None or not value or not (deviate := _deviate(law)):
            return number(value)
        cause = "" if typed.common_cause is None else self._typed.common_causes[typed.common_cause].name
        mean = law.mu if isinstance(law, Normal) else law.mean  # that of Open-PSA is not truncated
        own = typed.name if typed.count > 1 or row.part else ""
        if group := typed.data_group or (cause and f"CCF {cause}") or own:
            shape = " ".join(f"{each:.6g}" for each in law.quantile([0.05, 0.5, 0.95]) / mean)
            if self._shapes.setdefault(name_key(group), shape) != shape:
                self.lost[typed.name] = None
            if (key := (name_key(group), shape)) not in self._shared:
                self._shared[key] = self._names.new(group), mean
                self.parameters.append(definition("parameter", self._shared[key][0], deviate, group))
            deviate, mean = reference("parameter", self._shared[key][0]), self._shared[key][1]
        if not math.isclose(mean, value, rel_tol=1e-13):
            deviate = f"<mul>{number(value / mean)}{deviate}</mul>"
        # SCRAM refuses a deviate that may leave its range, where the tables cut the draw.
        if (isinstance(law, Normal) and law.mu < 7 * law.sigma) or (isinstance(law, Uniform) and not law.a):
            deviate = f"<max>{deviate}{number(LEAST_DRAW)}</max>"
        may_pass_1 = row.life is None and law.inverse_sf(1e-10) * value / law.mean > 1
        return f"<min>{deviate}{number(1)}</min>" if may_pass_1 else deviate


def _deviate(law: Law) -> str:
    law = Gamma(1.0, law.mean) if isinstance(law, Exponential) else law
    tag, numbers = f"{law.family.lower()}-deviate", [*law.parameters.values()]
    if isinstance(law, Lognormal):
        numbers = [law.mean, math.exp(Z_95 * law.sigma), 0.95]
    elif tag not in DEVIATES:
        return ""
    return f"<{tag}>{''.join(number(float(f'{each:.15g}')) for each in numbers)}</{tag}>"
