"""The summary as lines of text. A table may be wider than the terminal, but no number is ever cut."""

import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import Results
from sdfxl.workbook.report.sections import Section, Tone, shown
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.text import printable

_COLOURS = {Tone.PLAIN: None, Tone.GOOD: "green", Tone.CAUTION: "yellow", Tone.ALARM: "red"}
_WIDEST = 100


class Printed(NamedTuple):
    text: str
    colour: str | None = None
    bold: bool = False


def summary_lines(results: Results, tr: Language, width: int) -> Iterator[Printed]:
    summary, width = Summary(results, tr, for_terminal=True), max(min(width - 1, _WIDEST), 40)
    yield Printed(_flat(summary.title), bold=True)
    yield from map(Printed, _wrapped(summary.subtitle, width, ""))
    for section in summary.sections():
        yield Printed("")
        yield Printed(section.title, bold=True)
        yield from map(Printed, _table(section, tr))
        for text, tone, is_bold in section.lines:
            yield from (
                Printed(line, _COLOURS[tone], is_bold or tone is Tone.ALARM)
                for line in _wrapped(text, width, "  ")
            )
    yield Printed("")
    yield from map(Printed, _wrapped(summary.footer, width, ""))


def _flat(text: str) -> str:
    return printable(text).replace("\n", " ").replace("\t", " ")


def _wrapped(text: str, width: int, indent: str) -> list[str]:
    return textwrap.wrap(
        _flat(text),
        width,
        initial_indent=indent,
        subsequent_indent=indent * 2,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _table(section: Section, tr: Language) -> Iterator[str]:
    if not section.rows:
        return
    numeric = [
        any(isinstance(value, int | float) for value in column) for column in zip(*section.rows, strict=True)
    ]
    rows = [[_flat(shown(value, tr)) for value in row] for row in [section.header, *section.rows] if row]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, widths, numeric, strict=True)
        yield (
            "  "
            + "  ".join(
                text.rjust(width) if right else text.ljust(width) for text, width, right in cells
            ).rstrip()
        )
