"""Columns that overlap: a rate and its product by a quantity or by factors, and totals or parts of a time."""

import math
from collections.abc import Mapping
from itertools import permutations
from statistics import median

from sdfxl.messages import Message
from sdfxl.tables.cells import Rows, is_blank
from sdfxl.tables.components.columns import FAILURE_COLUMNS, REPAIR_COLUMNS, REPAIR_TIMES
from sdfxl.tables.components.frame import Headers
from sdfxl.tables.components.headers import Header
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.layout import words_of
from sdfxl.tables.numbers import loose_number
from sdfxl.tables.units import FIT, HOURS_IN
from sdfxl.tables.vocabulary import spelt

_OF_A_LENGTH = {"length", "filler", "line", "equipment", "total"}
_ROUNDING = 0.03
_SAMPLE = 200


def settle_rates(headers: Headers) -> dict[int, Message]:
    """Take out the rates and factors that are not read. Those that follow from others get a reason."""
    rates = headers.indices("Rate", "FIT", "Line rate", "MTTF")
    counts, factors = headers.indices("Count")[:1], headers.indices("Factor", "Mode ratio", "Length")
    lines = headers.outline.lines[:_SAMPLE]
    reasons: dict[int, Message] = {}
    needs_factors = None  # whether a product shows that the rate does not hold its factors yet
    for rate, product in permutations(rates, 2):
        for by in filter(None, (counts, factors, counts + factors)):
            if not reasons.keys() & {rate, product} and _is_product(lines, headers, product, rate, by):
                reasons[product] = _as_own_result(headers, product, rate, may_serve=not factors)
                needs_factors = needs_factors or by != counts
    rates = _best(headers, [index for index in rates if index not in reasons], lines)
    unit_rate = next((index for index in rates if headers[index].column != "Line rate"), None)
    for index in factors:
        if unit_rate is None or not _multiplies(headers, index, unit_rate, needs_factors):
            del headers[index]
    for index in rates:
        header = headers[index]
        if header.column in ("Rate", "FIT") and not reasons and _is_of_unread(lines, headers, index, counts):
            headers.rename(index, "Line rate", unit=FIT if header.column == "FIT" else header.unit)
        if headers[index].column == "Line rate" and counts:
            headers.warn(
                index,
                "'{header}' is read as the rate of all the units of its row together; if it is that of "
                "one unit, rename it Rate",
            )
        elif headers[index].column == "Line rate":
            headers.rename(index, "Rate")
        if header.per_length:
            _check_length(headers, index, header.per_length[1])
    return reasons


def _as_own_result(headers: Headers, product: int, rate: int, may_serve: bool) -> Message:
    """`may_serve`: it is still read on rows that give no unit rate."""
    header, other = headers.pop(product), headers[rate]
    if may_serve and "MTTF" not in (header.column, other.column):
        headers[product] = header._replace(column="Line rate", unit=header.unit or other.unit)
    return Message(
        "the column '{header}' follows from '{other}', and is taken for your own result",
        header=header.text,
        other=other.text,
    )


def _is_of_unread(lines: Rows, headers: Headers, index: int, counts: list[int]) -> bool:
    """It is the quantity times a column whose header says nothing, on three rows at least."""
    typed = headers.outline.headers if counts and len(lines) > 2 else []
    unread = {at: header for at, header in enumerate(typed) if not (at in headers or header.matches)}
    every = {**headers, **unread, index: Header("")}
    return any(_is_product(lines, every, index, at, counts, is_scaled=False) for at in unread)


def _best(headers: Headers, rates: list[int], lines: Rows) -> list[int]:
    """A rate that is spelt as such wins over `Vendor λ`, and that over a generic rate or a total."""
    ranks = {at: bool(headers[at].matches) + ("base" in concepts_of(headers[at].text)) for at in rates}
    ranks |= {at: 3 for at in rates if headers[at].column == "Line rate"}
    has_other = headers.indices("Law", "Scale", "Probability", "Reliability", "Dangerous rate")
    best = min([*ranks.values(), 2 if has_other else 3])
    for index in (index for index in rates if ranks[index] > best):
        rated = [line for line in lines if any(loose_number(line[at]) for at in rates if ranks[at] == best)]
        # It stays if it only fills the gaps of the others.
        if ranks[index] > 1 or not rated or any(loose_number(line[index]) for line in rated):
            del headers[index]
    return [index for index in rates if index in headers]


def _multiplies(headers: Headers, index: int, rate: int, multiplies: bool | None) -> bool:
    """Whether a factor is still to be applied to the rate; `multiplies` is what products have shown."""
    column, held = headers[index].column, concepts_of(headers[rate].text)
    if column == "Length":
        multiplies = multiplies or bool(headers[rate].per_length)
    elif multiplies is None and column == "Mode ratio":
        multiplies = "mode" not in held
    elif multiplies is None:  # a result stands after what it is worked out from
        multiplies = "base" in held or (index > rate and "adjusted" not in held)
    if multiplies:
        headers.warn(
            index,
            "the failure rate in '{rate}' is multiplied by '{header}'; if it holds that factor already, "
            "end this header with (note)",
            rate=headers[rate].text,
        )
    return multiplies


def _check_length(headers: Headers, rate: int, unit: str) -> None:
    """The unit of a length is the first word of its header that says something else."""
    lengths = [words_of(headers[index].text) for index in headers.indices("Length")]
    word = next((word for words in lengths for word in words if not concepts_of(word) & _OF_A_LENGTH), "")
    if len(lengths) != 1 or spelt("units").get(word, word).replace("miles", "mi") not in ("", unit):
        fault = "'{header}' is a rate for each length of line; add one column Length ({unit})"
        headers.refuse(rate, fault, unit=unit)


def _is_product(
    lines: Rows, headers: Mapping[int, Header], product: int, rate: int, by: list[int], is_scaled: bool = True
) -> bool:
    """On most rows, as rows of totals are still among them; and on one at least the multiplier is not 1."""
    pairs = []
    for line in lines:
        whole, part = (_hourly(headers[index], loose_number(line[index])) for index in (product, rate))
        times = math.prod(_multiplier(headers[index], line[index]) for index in by)
        if whole and part and times > 0 and not all(is_blank(line[index]) for index in by):
            pairs.append((whole / part / times, times))
    if not pairs or not all(0 < ratio < math.inf for ratio, _ in pairs):
        return False
    # Where a unit is not named, a ratio that is the same for unlike multipliers is as good as 1.
    for scale in (1.0, median(ratio for ratio, _ in pairs))[: 1 + is_scaled]:
        fitting = [times for ratio, times in pairs if math.isclose(ratio, scale, rel_tol=_ROUNDING)]
        spread = [*fitting, 1.0] if scale == 1 else fitting
        least = 2 / 3 if headers[by[-1]].column == "Count" else 1  # a factor may have been missed
        if len(fitting) >= least * len(pairs) and max(spread) > (1 + 3 * _ROUNDING) * min(spread):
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


def settle_log(headers: Headers) -> None:
    """Counts of failures with the hours run give a rate, and with the hours down a mean repair time."""
    is_log = "Failures" in headers.present
    for index in headers.indices("Exposure") if is_log else ():
        headers.rename(index, "Operating time")
    for index in headers.indices("MTTR") if is_log else ():
        if not headers[index].matches or concepts_of(headers[index].text) & {"mean", "MTTR", "active"}:
            continue
        if "Operating time" in headers.present:
            headers.rename(index, "Total down time")
        else:
            headers.refuse(
                index,
                "beside a number of failures, '{header}' may be their total or their mean; rename it "
                "Total down time, or MTTR",
            )
    if headers.indices(*REPAIR_COLUMNS):  # a time at risk is for events that are not repaired
        headers.remove("Exposure", "Total down time")
    if headers.present & (FAILURE_COLUMNS - {"Failures"}):
        headers.remove("Operating time")
    if not (is_log and headers.indices("Operating time", "Total down time")):
        headers.remove("Failures", "Operating time", "Total down time")


def settle_down_times(headers: Headers) -> None:
    """A mean down time holds the repair and its delays, so it wins over them."""
    down = [at for at in headers.indices("MTTR") if "down" in concepts_of(headers[at].text)]
    for index in down if len(down) < len(headers.indices(*REPAIR_TIMES, "Logistic delay")) else ():
        headers.rename(index, "MDT")
        headers.warn(
            index,
            "'{header}' is read as the whole time that a failed unit is down: where it is filled, the "
            "repair time and delays are not used",
        )
