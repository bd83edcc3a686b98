"""Law text such as WEIBULL(scale=100; shape=1.5)."""

import math
import re
from collections.abc import Collection, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from sdfxl.errors import InputError, did_you_mean
from sdfxl.laws import Beta, Exponential, Fixed, Gamma, Law, Lognormal, Normal, Uniform, Weibull
from sdfxl.messages import Message, joined
from sdfxl.tables.cells import Cell, cell_text, word_key
from sdfxl.tables.layout import spellings
from sdfxl.tables.numbers import DecimalComma, Quantity, check_bounds, is_quantity, read_quantity
from sdfxl.tables.units import Unit, common_unit, convert
from sdfxl.tables.vocabulary import words

Z_95 = 1.6448536269514722  # the error factor is the 95th percentile over the median

FAMILIES = spellings(words("law_families"))
_PARAMETERS = spellings(words("law_parameters"))
_SAME_PARAMETER = {
    "WEIBULL": {"beta": "shape"},
    "NORMAL": {"mu": "mean", "sigma": "sd"},
    "EXP": {"scale": "mean"},
    "FIXED": {"mean": "value"},
    "DIS": {"mu": "repair"},
    "BETA": {"alpha": "a", "beta": "b"},
}
_FORMS = {
    "EXP": ("rate", "mean"),
    "WEIBULL": ("scale shape", "rate shape", "mean shape"),
    "NORMAL": ("mean sd",),
    "LOGNORMAL": ("mu sigma", "mean sd", "median ef", "median sigma", "mean ef"),
    "GAMMA": ("shape scale", "shape rate", "shape mean"),
    "UNIFORM": ("a b",),
    "FIXED": ("value",),
    "DIS": ("rate repair",),
    "BETA": ("a b",),
}
_NEEDS_NAMES = frozenset({"WEIBULL", "LOGNORMAL", "GAMMA"})
_RATES = frozenset({"rate", "repair"})
_PLAIN_NUMBERS = frozenset({"shape", "ef", "sigma", "mu"})
_CALL = re.compile(r"([^()]+)\((.*)\)")


class LawText(NamedTuple):
    """A law as typed, before its units are settled."""

    family: str
    parameters: Mapping[str, Quantity]

    @property
    def units(self) -> set[str]:
        return {quantity.unit.name for quantity in self.parameters.values() if quantity.unit}

    def laws(self, assumed: Unit | None = None, target: str | None = None) -> tuple[Law, Law | None]:
        """The law in `target` units, and the repair law that only Dis gives.

        `assumed` is the unit of parameters that name none.
        """
        values = {name: _converted(name, each, assumed, target) for name, each in self.parameters.items()}
        if self.family == "BETA":
            raise InputError("BETA is the law of an uncertain probability, not of a time; choose another law")
        if self.family == "DIS":
            return Exponential(values["rate"]), Exponential(values["repair"])
        try:
            return simplest(_build(self.family, values)), None
        except ArithmeticError:
            raise InputError(
                "the parameters of {family} are too large or too small", family=self.family
            ) from None


def simplest(law: Law) -> Law:
    """An exponential law under another name as an Exponential, so that exact methods know it."""
    if isinstance(law, Weibull | Gamma) and law.shape == 1 and not law.kinks:
        return Exponential(1 / law.scale)
    return law


def read_law(cell: Cell) -> Law:
    """Law text on its own: in the one unit that it names, or in hours if it names several."""
    typed = parse_law(cell_text(cell))
    life, repair = typed.laws(None, common_unit(typed.units))
    if repair is not None:
        raise InputError("Dis gives two laws, and only fits the Law column of a table; write EXP(rate)")
    return life


def read_uncertainty(cell: Cell) -> Law:
    """The law of an uncertain rate or probability, in the unit of that value's own cell."""
    typed = parse_law(cell_text(cell))
    if typed.units:
        raise InputError("takes no unit, since it is in that of the row's rate; give plain numbers")
    if typed.family == "BETA":
        return Beta(typed.parameters["a"].value, typed.parameters["b"].value)
    return read_law(cell)


def read_family(text: str) -> str:
    if family := FAMILIES.get(word_key(text)):
        return family
    known = [name for name in _FORMS if name not in ("DIS", "BETA")]
    hint = did_you_mean(text, known) or Message("; use {names}", names=", ".join(known))
    raise InputError("'{text}' is not a known law{hint}", text=text[:80], hint=hint)


@cache
def usage(family: str) -> str:
    forms = ("; ".join(f"{name}=…" for name in form.split()) for form in _FORMS[family][:3])
    return "Dis(λ; μ)" if family == "DIS" else joined(" or ", (f"{family}({form})" for form in forms))


@lru_cache(maxsize=4096)
def parse_law(text: str) -> LawText:
    call = _CALL.fullmatch(text.removeprefix("=").strip())
    if call is None:
        if is_quantity(text):
            raise InputError(
                "{text} is a number, not law text; write EXP({text}) for a rate, or EXP(mean={text})",
                text=text,
            )
        family = read_family(text.partition("(")[0].strip() or text)
        raise InputError(
            "'{text}' needs its parameters in parentheses; write {usage}", text=text[:80], usage=usage(family)
        )
    family = read_family(call[1].strip())
    parts = [part.rpartition("=") for part in _split(call[2], family)]
    return law_from_parameters(family, [(name.strip(), _marked(value, call[2])) for name, _, value in parts])


def law_from_parameters(family: str, given: Collection[tuple[str, Cell]]) -> LawText:
    """Check (name, value) pairs against the family. A name may be "" where the order is beyond doubt."""
    order, forms = _FORMS[family][0].split(), usage(family)
    parameters: dict[str, Quantity] = {}
    for position, (typed, value) in enumerate(given):
        if not typed and family in _NEEDS_NAMES:
            raise InputError(
                "tools disagree on the order of these parameters, so name them: {usage}", usage=forms
            )
        if not typed and position >= len(order):
            raise InputError("has too many parameters; write {usage}, with ; between them", usage=forms)
        name = _PARAMETERS.get(word_key(typed), typed) if typed else order[position]
        name = _SAME_PARAMETER.get(family, {}).get(name, name)
        if name in parameters:
            raise InputError("gives {name} twice; write {usage}", name=name, usage=forms)
        if not cell_text(value):
            raise InputError("gives no value for {name}; write {usage}", name=name, usage=forms)
        parameters[name] = read_quantity(value)
    needed = set(parameters) - ({"location"} if family == "WEIBULL" else set())
    if needed in [set(form.split()) for form in _FORMS[family]]:
        return LawText(family, parameters)
    names = "; ".join(parameters)[:80]
    raise InputError(
        "{family} cannot be made from ({names}); write {usage}", family=family, names=names, usage=forms
    )


def _split(inside: str, family: str) -> list[str]:
    inside = inside.strip().rstrip(";")
    if not inside:
        return []
    if ";" in inside:
        return inside.split(";")
    if "=" in inside:
        return re.split(r",(?=[^,=]*=)", inside)
    if " " not in _FORMS[family][0] and ", " not in inside:
        return [inside]
    return inside.split(",")


def _marked(value: str, inside: str) -> str:
    """Between semicolons a comma is decimal, unless a needless last zero (20,000) suggests thousands."""
    value = value.strip()
    return DecimalComma(value) if ";" in inside and re.search(r",\d\d[1-9]", value) else value


def _converted(name: str, quantity: Quantity, assumed: Unit | None, target: str | None) -> float:
    value, unit, _ = quantity
    if unit is not None and (name in _PLAIN_NUMBERS or unit.is_rate != (name in _RATES)):
        kind = Message(
            "a plain number" if name in _PLAIN_NUMBERS else "a rate" if name in _RATES else "a time"
        )
        raise InputError("the unit of {name} does not fit: it is {kind}", name=name, kind=kind)
    if unit is None and assumed is not None:
        unit = assumed.as_rate() if name in _RATES else assumed
    if unit is None or target is None:
        return value
    if name == "mu":
        return value + math.log(convert(1.0, unit, target))
    return value if name in _PLAIN_NUMBERS else convert(value, unit, target)


def _build(family: str, given: Mapping[str, float]) -> Law:
    def positive(name: str, low: float = 0.0) -> float:
        try:
            return check_bounds(given[name], low, math.inf, strict=True)
        except InputError as error:
            raise InputError(
                "the {name} of {family} {reason}", name=name, family=family, reason=error.cause
            ) from None

    match family:
        case "EXP":
            return Exponential(given["rate"] if "rate" in given else 1 / positive("mean"))
        case "WEIBULL" if "mean" in given:
            return Weibull.with_mean(positive("mean"), given["shape"], given.get("location", 0.0))
        case "WEIBULL":
            scale = given["scale"] if "scale" in given else 1 / positive("rate")
            return Weibull(scale, given["shape"], given.get("location", 0.0))
        case "NORMAL":
            return Normal(given["mean"], positive("sd"))
        case "LOGNORMAL":
            if "sd" in given:
                sigma = math.sqrt(math.log1p((positive("sd") / positive("mean")) ** 2))
            else:
                sigma = positive("sigma") if "sigma" in given else math.log(positive("ef", 1.0)) / Z_95
            if "mean" in given:
                return Lognormal(math.log(positive("mean")) - sigma**2 / 2, sigma)
            return Lognormal(given["mu"] if "mu" in given else math.log(positive("median")), sigma)
        case "GAMMA" if "mean" in given:
            return Gamma(given["shape"], positive("mean") / positive("shape"))
        case "GAMMA":
            return Gamma(given["shape"], given["scale"] if "scale" in given else 1 / positive("rate"))
        case "UNIFORM":
            return Uniform(given["a"], given["b"])
        case _:
            return Fixed(given["value"])
