"""The sheets that are tables: cut sets, importance, blocks, and the simulation's details."""

from typing import Any

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, bar_chart, place_chart
from sdfxl.workbook.report.results import Kind
from sdfxl.workbook.report.sheets.page import FIRST_ROW, MOST_ROWS, shortfall, titled_sheet
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.style import CAPTION, PERCENT

_BARS = 12


def _dated(title: str, summary: Summary) -> str:
    return f"{title} {summary.moment(summary.results.ranked_at or 0)}".strip()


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
        book, tr("Cut sets"), note, 4, (7, 7, 14, 68), title=_dated(tr("Minimal cut sets"), summary)
    )
    rows = [
        (rank, len(names), probability, ", ".join(names) or "∅")
        for rank, (names, probability) in enumerate(found.most_probable, 1)
    ]
    sheet.table(FIRST_ROW, 1, [tr("Rank"), tr("Order"), tr("Probability"), tr("Set")], rows)
    sheet.keep_header(FIRST_ROW)


def add_importance(book: Book, summary: Summary) -> None:
    tr, found = summary.tr, summary.results.importance
    if not found:
        return
    shown = found[:MOST_ROWS]
    bounded = any(each.fussell_vesely_high > each.fussell_vesely for each in shown)
    columns: dict[str, list[Any]] = {
        tr("Name"): [each.name for each in shown],
        tr("Criticality"): [each.criticality for each in shown],
        "Birnbaum": [each.birnbaum for each in shown],
        tr("Fussell-Vesely, at least") if bounded else "Fussell-Vesely": [
            each.fussell_vesely for each in shown
        ],
        **({tr("Fussell-Vesely, at most"): [each.fussell_vesely_high for each in shown]} if bounded else {}),
        "RAW": [each.raw for each in shown],
        "RRW": [each.rrw for each in shown],
        **({tr("Label"): [each.label for each in shown]} if any(each.label for each in shown) else {}),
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
        title=_dated(tr("Importance"), summary),
    )
    bars = min(len(shown), _BARS)
    chart_rows = 5 + bars
    table = sheet.table(FIRST_ROW + chart_rows + 1, 1, list(columns), zip(*columns.values(), strict=True))
    sheet.worksheet.print_title_rows = f"{table.top}:{table.top}"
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
        sheet = titled_sheet(book, name, note, 2, (56, 24), title=_dated(name, summary))
        header = [tr("Name"), tr("Probability") if is_tree else tr("Probability of being down")]
        sheet.table(FIRST_ROW, 1, header, list(results.blocks.items())[:MOST_ROWS])
        sheet.keep_header(FIRST_ROW)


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
    wait = summary.timed(tr("Mean wait"))
    tables: tuple[tuple[str, list[Any], list[str], dict[int, str]], ...] = (
        (
            tr("Stocks"),
            details.stocks,
            [
                tr("Demands"),
                tr("Probability that a demand waits"),
                wait,
                tr("Probability of a stock-out in the mission"),
            ],
            {},
        ),
        (tr("Crews"), details.crews, [tr("Demands"), wait, tr("Load")], {3: "0.00%"}),
        (
            tr("Components"),
            sorted(details.components, key=lambda each: -each.share),
            [tr("Failures"), summary.timed(tr("Downtime")), tr("Share of system failures")],
            {3: PERCENT},
        ),
    )
    row = FIRST_ROW
    for title, rows, header, formats in tables:
        if rows:
            sheet.line(row, 1, title, CAPTION)
            row = (
                sheet.table(
                    row + 1, 1, [tr("Name"), *header], rows[:MOST_ROWS], formats=formats, digits=3
                ).bottom
                + 2
            )
