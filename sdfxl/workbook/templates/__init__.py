"""The templates and worked examples, as workbooks whose formulas hold no values yet."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from sdfxl.errors import InputError, did_you_mean
from sdfxl.messages import Message

if TYPE_CHECKING:
    from sdfxl.workbook.book import Book
    from sdfxl.workbook.language import Language

_STARTERS = {
    "architecture": "A component table and its logic, with exact and simulated results",
    "markov": "A matrix of transition rates, with availability, reliability and a chart",
    "fault-tree": "Events and gates, with the top probability, cut sets and importance",
    "life-data": "Field data, with fitted distributions and a probability plot",
    "test-planning": "Rate bounds, the size of a demonstration test, Weibayes and reliability growth",
    "sil": "A safety function from its safety manuals, with PFDavg, PFH and SIL",
    "production": "Capacities and a demand, with production availability and each capacity's share",
    "mission": "Phases with their own logic and stress, with the exact and simulated reliability",
    "trade-off": "A sweep of one figure, and the cheapest design for each availability",
}
_EXAMPLES = {
    "motorisation": "Example: two motors with standby electronics and shared spares, by four methods",
    "station": "Example: a pumping station with standby and five stocks, and the causes of its downtime",
    "weibull-redundancy": "Example: a unit that wears out, made redundant, replaced or repaired",
    "pressure-protection": "Example: a safety loop, its cut sets, its logic solver and an inspected valve",
    "six-systems": "Example: six ways to arrange the same units, and what more units bring",
    "embedded-controller": "Example: reaching a mean life of a year, common cause and a shared source",
}
TEMPLATES = _STARTERS | _EXAMPLES
"""Each name, with one line that describes it."""


def build_template(name: str, tr: Language) -> Book:
    from openpyxl.workbook.properties import CalcProperties

    from sdfxl.workbook.book import Book
    from sdfxl.workbook.templates.check_line import add_check_lines

    key = name.lower().removesuffix(".xlsx").replace("_", "-")
    if key not in TEMPLATES:
        hint = did_you_mean(key, TEMPLATES) or Message("; choose among {names}", names=", ".join(TEMPLATES))
        raise InputError("there is no template '{name}'{hint}", name=name, hint=hint)
    package = f"{__name__}.examples" if key in _EXAMPLES else __name__
    book = Book(tr(TEMPLATES[key]), tr)
    # Excel calculates on opening if asked to, or if an older version did last,
    # and with no add-in the stored values would then be lost.
    book.workbook.calculation = CalcProperties(calcId=191029, fullCalcOnLoad=None)
    import_module(f"{package}.{key.replace('-', '_')}").fill(book)
    add_check_lines(book)
    return book
