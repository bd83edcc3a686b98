"""Columns that are the product of others: a unit rate, its factors, a quantity, and the line's rate."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from statistics import median

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.components.headers import Header
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.findings import Findings
from sdfxl.tables.numbers import loose_number
from sdfxl.tables.units import HOURS_IN

_RATES = ("Rate", "FIT", "Line rate", "MTTF")
_FACTORS = ("Factor", "Mode ratio", "Length")
_ROUNDING = 0.03
_SAMPLE = 200


def settle_products(
    outline: Outline, headers: dict[int, Header], reasons: dict[int, Message], findings: Findings
) -> None:
    """Leave in `headers` the columns from which the others follow, with `reasons` for those taken out."""

    def indices(*columns: str) -> list[int]:
        return [index for index, header in headers.items() if header.column in columns]

    rates, counts, factors = indices(*_RATES), indices("Count")[:1], indices(*_FACTORS)
    products: set[int] = set()
    is_applied = None
    for first, second in permutations(rates, 2):
        for multipliers in (counts, factors, counts + factors):
            if (
                multipliers
                and not products & {first, second}
                and _is_product(outline, headers, second, first, multipliers)
            ):
                products.add(second)
                # A line that is the rate times the quantity alone shows that the rate holds its factors.
                is_applied = is_applied or (
                    None if multipliers == counts and not factors else multipliers != counts
                )
                reasons[second] = Message(
                    "the column '{header}' follows from '{other}', and is taken for your own result",
                    header=headers[second].text,
                    other=headers[first].text,
                )
                if multipliers == counts and not factors and headers[second].column != "MTTF":
                    unit = headers[second].unit or (
                        headers[first].unit if headers[first].column != "MTTF" else None
                    )
                    headers[second] = replace(headers[second], column="Line rate", unit=unit)
    kept = [index for index in rates if index not in products]
    for index in _needless(headers, kept):
        kept.remove(index)
        del headers[index]
    for index in products:
        if headers[index].column != "Line rate" or factors:
            del headers[index]
    if factors and not any(headers[index].per_length for index in kept) and not is_applied:
        factors = [index for index in factors if headers[index].column != "Length" or not headers.pop(index)]
    for index in kept[:1] if headers.get(next(iter(kept), -1), Header("")).column != "Line rate" else ():
        _settle_factors(outline, headers, index, factors, is_applied, findings)
    for index in factors if not kept else ():
        del headers[index]
    for index in kept:
        if headers[index].column == "Line rate":
            for factor in indices(*_FACTORS):
                del headers[factor]
            if counts:
                findings.warn(
                    outline.place(index),
                    "'{header}' is read as the rate of all the units of its row together; if it is that of "
                    "one unit, rename it Rate",
                    header=headers[index].text,
                )
            else:
                headers[index] = replace(headers[index], column="Rate")


def _needless(headers: dict[int, Header], rates: list[int]) -> list[int]:
    """A rate that is spelt as such wins over `Vendor λ`, and that over a generic rate or a total."""

    def rank(index: int) -> int:
        header = headers[index]
        return (
            0
            if not header.matches
            else 3
            if header.column == "Line rate"
            else 1 + ("base" in concepts_of(header.text))
        )

    others = any(
        header.column in ("Law", "Scale", "Probability", "Reliability") and not header.matches
        for header in headers.values()
    )
    best = min(map(rank, rates), default=0)
    return [index for index in rates if rank(index) > best or (others and rank(index) == 3)]


def _settle_factors(
    outline: Outline,
    headers: dict[int, Header],
    rate: int,
    factors: list[int],
    is_applied: bool | None,
    findings: Findings,
) -> None:
    header, held = headers[rate], concepts_of(headers[rate].text)
    for index in factors:
        column = headers[index].column
        if is_applied is None:  # a result stands after what it is worked out from
            is_result = (
                "mode" in held
                if column == "Mode ratio"
                else "adjusted" in held or (index < rate and "base" not in held)
            )
        else:
            is_result = not is_applied
        if is_result and column != "Length":
            del headers[index]
        else:
            findings.warn(
                outline.place(index),
                "the failure rate in '{rate}' is multiplied by '{header}'; if it holds that factor already, "
                "end this header with (note)",
                rate=header.text,
                header=headers[index].text,
            )
    lengths = [
        headers[index].text.lower()
        for index in factors
        if index in headers and headers[index].column == "Length"
    ]
    units = {
        "km"
        if "km" in text or "kilom" in text
        else "mi"
        if "mi" in text
        else "m"
        if "(" in text or text.endswith(" m")
        else None
        for text in lengths
    }
    if header.per_length and (len(lengths) != 1 or not units <= {None, header.per_length[1]}):
        fault = Message(
            "'{header}' is a rate for each length of line; add one column Length ({unit})",
            header=header.text,
            unit=header.per_length[1],
        )
        findings.refuse(InputError(fault, outline.place(rate)))


def _is_product(
    outline: Outline, headers: dict[int, Header], product: int, rate: int, multipliers: Sequence[int]
) -> bool:
    """On most rows, as rows of totals are still among them; and on one at least the multiplier is not 1."""
    pairs = []
    for line in (outline.cells[row] for row in outline.body[:_SAMPLE]):
        whole, part = (_hourly(headers[index], loose_number(line[index])) for index in (product, rate))
        times = math.prod(_multiplier(headers[index], line[index]) for index in multipliers)
        if whole and part and times > 0:
            pairs.append((whole / part / times, times))
    if not pairs or not all(0 < ratio < math.inf for ratio, _ in pairs):
        return False
    # Where a unit is not named, a ratio that is the same for unlike multipliers is as good as 1.
    for scale in (1.0, median(ratio for ratio, _ in pairs)):
        fitting = [times for ratio, times in pairs if math.isclose(ratio, scale, rel_tol=_ROUNDING)]
        spread = [*fitting, 1.0] if scale == 1 else fitting
        if 3 * len(fitting) >= 2 * len(pairs) and max(spread) > (1 + 3 * _ROUNDING) * min(spread):
            return True
    return False


def _multiplier(header: Header, cell: object) -> float:
    number = loose_number(cell)
    return 1.0 if number is None else number / 100 if header.is_percent and "%" not in str(cell) else number


def _hourly(header: Header, number: float | None) -> float | None:
    if not number:
        return None
    factor, hours = (header.unit.factor, HOURS_IN.get(header.unit.name, 1.0)) if header.unit else (1.0, 1.0)
    if header.column == "MTTF":
        return 1 / number / factor / hours
    return number * factor / hours / (header.per_length[0] if header.per_length else 1)
