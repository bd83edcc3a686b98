"""Columns that are the product of others: a unit rate, its factors, a quantity, and the line's rate."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from statistics import median

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.cells import is_blank
from sdfxl.tables.components.headers import Header
from sdfxl.tables.components.outline import Outline
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.findings import Findings
from sdfxl.tables.layout import words_of
from sdfxl.tables.numbers import loose_number
from sdfxl.tables.units import FIT, HOURS_IN
from sdfxl.tables.vocabulary import spelt

_RATES = ("Rate", "FIT", "Line rate", "MTTF")
_FACTORS = ("Factor", "Mode ratio", "Length")
_ROUNDING = 0.03
_SAMPLE = 200


class Products:
    """Takes out of `headers` the columns that follow from others, and gives `reasons` for them."""

    def __init__(self, outline: Outline, headers: dict[int, Header], findings: Findings) -> None:
        self._outline, self._headers, self._findings = outline, headers, findings
        self._counts, self._factors = self._indices("Count")[:1], self._indices(*_FACTORS)
        self._needs_factors: bool | None = None
        """Whether a product shows that the rate does not hold its factors yet."""
        self.reasons: dict[int, Message] = {}

    def _indices(self, *columns: str) -> list[int]:
        return [index for index, header in self._headers.items() if header.column in columns]

    def settle(self) -> None:
        headers, rates = self._headers, self._indices(*_RATES)
        for rate, product in permutations(rates, 2):
            if not self.reasons.keys() & {rate, product}:
                self._try(rate, product)
        rates = self._best([index for index in rates if index not in self.reasons])
        unit_rate = next((index for index in rates if headers[index].column != "Line rate"), None)
        for index in self._factors:
            if unit_rate is None or not self._multiplies(index, unit_rate):
                del headers[index]
        for index in rates:
            if headers[index].column in ("Rate", "FIT") and self._is_of_unread_rate(index):
                unit = FIT if headers[index].column == "FIT" else headers[index].unit
                headers[index] = replace(headers[index], column="Line rate", unit=unit)
            if headers[index].column == "Line rate" and self._counts:
                self._findings.warn(
                    self._outline.place(index),
                    "'{header}' is read as the rate of all the units of its row together; if it is that of "
                    "one unit, rename it Rate",
                    header=headers[index].text,
                )
            elif headers[index].column == "Line rate":
                headers[index] = replace(headers[index], column="Rate")
            self._check_length(index)

    def _try(self, rate: int, product: int) -> None:
        headers, counts, factors = self._headers, self._counts, self._factors
        by = next(
            (
                each
                for each in (counts, factors, counts + factors)
                if each and _is_product(self._outline, headers, product, rate, each)
            ),
            None,
        )
        if by is None:
            return
        header = headers.pop(product)
        self.reasons[product] = Message(
            "the column '{header}' follows from '{other}', and is taken for your own result",
            header=header.text,
            other=headers[rate].text,
        )
        self._needs_factors = self._needs_factors or by != counts
        if not factors and "MTTF" not in (header.column, headers[rate].column):
            # It still serves on rows that give no unit rate.
            headers[product] = replace(header, column="Line rate", unit=header.unit or headers[rate].unit)

    def _is_of_unread_rate(self, index: int) -> bool:
        """It is the quantity times a column whose header says nothing, on three rows at least."""
        outline, headers = self._outline, self._headers
        unread = {
            at: header
            for at, header in enumerate(outline.headers)
            if at not in headers and at not in self.reasons and not header.matches
        }
        may_be = self._counts and not self.reasons and len(outline.body) > 2
        return bool(may_be) and any(
            _is_product(
                outline, headers | unread | {index: Header("")}, index, at, self._counts, is_scaled=False
            )
            for at in unread
        )

    def _best(self, rates: list[int]) -> list[int]:
        """A rate that is spelt as such wins over `Vendor λ`, and that over a generic rate or a total."""

        def rank(header: Header) -> int:
            return (
                3
                if header.column == "Line rate"
                else bool(header.matches) + ("base" in concepts_of(header.text))
            )

        ranks = {index: rank(self._headers[index]) for index in rates}
        has_other = self._indices("Law", "Scale", "Probability", "Reliability", "Dangerous rate")
        best = min([*ranks.values(), 2 if has_other else 3])
        lines = [self._outline.cells[row] for row in self._outline.body[:_SAMPLE]]
        rated = [line for line in lines if any(loose_number(line[at]) for at in rates if ranks[at] == best)]
        for index in (index for index in rates if ranks[index] > best):
            # It stays if it only fills the gaps of the others.
            if ranks[index] > 1 or not rated or any(loose_number(line[index]) for line in rated):
                del self._headers[index]
        return [index for index in rates if index in self._headers]

    def _multiplies(self, index: int, rate: int) -> bool:
        header, column = self._headers[rate], self._headers[index].column
        held, multiplies = concepts_of(header.text), self._needs_factors
        if column == "Length":
            multiplies = multiplies or bool(header.per_length)
        elif multiplies is None:  # a result stands after what it is worked out from
            multiplies = (
                "mode" not in held
                if column == "Mode ratio"
                else "base" in held or (index > rate and "adjusted" not in held)
            )
        if multiplies:
            self._findings.warn(
                self._outline.place(index),
                "the failure rate in '{rate}' is multiplied by '{header}'; if it holds that factor already, "
                "end this header with (note)",
                rate=header.text,
                header=self._headers[index].text,
            )
        return multiplies

    def _check_length(self, rate: int) -> None:
        header, lengths = self._headers[rate], [self._headers[index] for index in self._indices("Length")]
        if header.per_length and (
            len(lengths) != 1 or _length_unit(lengths[0]) not in ("", header.per_length[1])
        ):
            fault = Message(
                "'{header}' is a rate for each length of line; add one column Length ({unit})",
                header=header.text,
                unit=header.per_length[1],
            )
            self._findings.refuse(InputError(fault, self._outline.place(rate)))


def _length_unit(header: Header) -> str:
    """The first word of the header that says something else than length."""
    return next(
        (
            spelt("units").get(word, word).replace("miles", "mi")
            for word in words_of(header.text)
            if not concepts_of(word) & {"length", "filler", "line", "equipment", "total"}
        ),
        "",
    )


def _is_product(
    outline: Outline,
    headers: dict[int, Header],
    product: int,
    rate: int,
    multipliers: Sequence[int],
    is_scaled: bool = True,
) -> bool:
    """On most rows, as rows of totals are still among them; and on one at least the multiplier is not 1."""
    pairs = []
    for line in (outline.cells[row] for row in outline.body[:_SAMPLE]):
        whole, part = (_hourly(headers[index], loose_number(line[index])) for index in (product, rate))
        times = math.prod(_multiplier(headers[index], line[index]) for index in multipliers)
        if whole and part and times > 0 and not all(is_blank(line[index]) for index in multipliers):
            pairs.append((whole / part / times, times))
    if not pairs or not all(0 < ratio < math.inf for ratio, _ in pairs):
        return False
    # Where a unit is not named, a ratio that is the same for unlike multipliers is as good as 1.
    for scale in (1.0, median(ratio for ratio, _ in pairs))[: 1 + is_scaled]:
        fitting = [times for ratio, times in pairs if math.isclose(ratio, scale, rel_tol=_ROUNDING)]
        spread = [*fitting, 1.0] if scale == 1 else fitting
        least = 2 / 3 if headers[multipliers[-1]].column == "Count" else 1  # a factor may have been missed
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
