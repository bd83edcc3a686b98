"""The page of weak points, and the data sheets behind it: cut sets, importance, blocks and histories."""

from typing import Any

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, bar_chart, place_chart
from sdfxl.workbook.report import weak_points
from sdfxl.workbook.report.results import Kind
from sdfxl.workbook.report.sections import filled
from sdfxl.workbook.report.sheets.page import (
    FIRST_ROW,
    MOST_ROWS,
    SPAN,
    WIDTHS,
    shortfall,
    titled_sheet,
    write_sections,
)
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.style import CAPTION, PERCENT, TITLE

_BARS = _PRINTED = 12


def add_weak_points(book: Book, summary: Summary) -> None:
    """Left out if page one already says it all."""
    results, tr = summary.results, summary.tr
    ranked = [weak_points.criticality(summary, _PRINTED), weak_points.cut_sets(summary, _PRINTED)]
    if results.downtime:
        ranked[0] = weak_points.downtime_by_cause(summary, results.downtime, _PRINTED)
    sections = filled([ranked[0], *weak_points.pools(summary, _PRINTED), ranked[1]])
    shown = [(section.header, section.rows) for section in summary.findings()]
    if any((section.header, section.rows) not in shown for section in sections):
        sheet = book.sheet(tr("Weak points"), WIDTHS, one_page=True)
        sheet.paragraph(1, 1, tr("Weak points"), SPAN, TITLE._replace(size=15))
        write_sections(sheet, 2, sections)


def add_cut_sets(book: Book, summary: Summary) -> None:
    tr, found, system = summary.tr, summary.results.cut_sets, summary.results.sources.system
    if found is None or system is None:
        return
    note = tr(
        "The system is down when all of a set have failed. Listed: the {shown} most probable of {total}.",
        shown=len(found.most_probable),
        total=summary.count(found.total),
    )
    if not system.logic.is_monotone:
        note += " " + tr("With NOT or XOR, a set names only its failures, and the other units must work.")
    sheet = titled_sheet(
        book, tr("Cut sets"), note, 4, (7, 7, 14, 68), title=summary.ranked(tr("Minimal cut sets"))
    )
    rows = [
        (rank, len(names), probability, summary.cut_set(names))
        for rank, (names, probability) in enumerate(found.most_probable, 1)
    ]
    sheet.table(FIRST_ROW, 1, [tr("Rank"), tr("Order"), tr("Probability"), tr("Set")], rows)
    sheet.keep_header(FIRST_ROW)
    book.leave_unprinted(sheet)


def add_importance(book: Book, summary: Summary) -> None:
    tr, found = summary.tr, summary.results.importance
    if not found:
        return
    shown = found[:MOST_ROWS]
    bounded = any(each.fussell_vesely_high > each.fussell_vesely for each in shown)
    columns: dict[str, list[Any]] = {
        tr("Name"): [tr.show(each.name) for each in shown],
        tr("Criticality"): [each.criticality for each in shown],
        "Birnbaum": [each.birnbaum for each in shown],
        tr("Fussell-Vesely, at least") if bounded else "Fussell-Vesely": [
            each.fussell_vesely for each in shown
        ],
        **({tr("Fussell-Vesely, at most"): [each.fussell_vesely_high for each in shown]} if bounded else {}),
        "RAW": [each.raw for each in shown],
        "RRW": [each.rrw for each in shown],
        **(
            {tr("Label"): [tr.show(each.label) for each in shown]}
            if any(each.label for each in shown)
            else {}
        ),
    }
    note = tr(
        "Criticality: the share of the system's unavailability that goes if the unit never fails. Birnbaum: "
        "the probability that the unit decides the system's state. Fussell-Vesely: the share in which a "
        "cut set that holds it has occurred. RAW: the factor by which unavailability grows if it has "
        "failed. RRW: the factor by which it falls if it never fails."
    )
    widths = [22, *[15] * 5]
    sheet = titled_sheet(
        book,
        tr("Importance"),
        note + shortfall(book, len(found)),
        len(columns),
        widths,
        title=summary.ranked(tr("Importance")),
    )
    bars = min(len(shown), _BARS)
    chart_rows = 5 + bars
    table = sheet.table(FIRST_ROW + chart_rows + 1, 1, list(columns), zip(*columns.values(), strict=True))
    book.leave_unprinted(sheet)
    top = table._replace(bottom=table.top + bars)
    chart = bar_chart(tr("Criticality"), top.column(0), top.column(1), Axis(format=PERCENT))
    place_chart(sheet, chart, FIRST_ROW, 1, sheet.pixels(len(columns)) - 4, 20 * chart_rows)


def add_blocks(book: Book, summary: Summary) -> None:
    tr, results = summary.tr, summary.results
    if results.blocks:
        is_tree = results.kind is Kind.FAULT_TREE
        name = tr("Gates and events") if is_tree else tr("Blocks")
        note = tr("Each named block or gate, then each row, by the block diagram's method.") + shortfall(
            book, len(results.blocks)
        )
        sheet = titled_sheet(book, name, note, 2, (56, 24), title=summary.ranked(name))
        header = [tr("Name"), tr("Probability") if is_tree else tr("Probability of being down")]
        sheet.table(
            FIRST_ROW, 1, header, [(tr.show(name), down) for name, down in results.blocks.items()][:MOST_ROWS]
        )
        sheet.keep_header(FIRST_ROW)
        book.leave_unprinted(sheet)


def add_details(book: Book, summary: Summary) -> None:
    tr, details = summary.tr, summary.results.details
    if details is None:
        return
    name = tr("Spares and crews") if details.stocks or details.crews else tr("Simulated components")
    note = tr(
        "Means over the simulated histories of {time}.",
        time=summary.duration(summary.results.mission_time or 0),
    )
    sheet = titled_sheet(book, name, note + shortfall(book, len(details.components)), 5, (28, 17, 17, 17, 17))
    book.leave_unprinted(sheet)
    components = sorted(details.components, key=lambda each: -each.share)[:MOST_ROWS]
    header = [tr("Name"), tr("Failures"), summary.timed(tr("Downtime")), tr("Share of system failures")]
    tables = [(each.title, each.header, each.rows) for each in filled(weak_points.pools(summary, MOST_ROWS))]
    row = FIRST_ROW
    for title, names, rows in [*tables, (tr("Components"), header, components)]:
        sheet.line(row, 1, title, CAPTION)
        row = (
            sheet.table(
                row + 1, 1, names, rows, formats={3: PERCENT} if rows is components else {}, digits=3
            ).bottom
            + 2
        )
