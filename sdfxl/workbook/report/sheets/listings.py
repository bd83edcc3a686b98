"""The data sheets behind the weak points: cut sets, importance, blocks and the simulation's details."""

from sdfxl.workbook.book import Book
from sdfxl.workbook.charts import Axis, bar_chart
from sdfxl.workbook.report.results import Kind
from sdfxl.workbook.report.sections import filled
from sdfxl.workbook.report.sheets.page import FIRST_ROW, MOST_ROWS, Page
from sdfxl.workbook.report.weak_points import pools
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.style import PERCENT

_BARS = 12


def add_listings(book: Book, wording: Wording) -> None:
    for add in (_cut_sets, _importance, _blocks, _details):
        if page := add(book, wording):
            book.leave_unprinted(page.sheet)


def _cut_sets(book: Book, wording: Wording) -> Page | None:
    tr, found, system = wording.tr, wording.results.cut_sets, wording.results.sources.system
    if found is None or system is None:
        return None
    text = "The system is down when all of a set have failed. Listed: the {shown} most probable of {total}."
    note = tr(text, shown=len(found.most_probable), total=wording.count(found.total))
    if not system.logic.is_monotone:
        note += " " + tr("With NOT or XOR, a set names only its failures, and the other units must work.")
    page = Page(book, tr("Cut sets"), (7, 7, 14, 68))
    page.title(wording.ranked(tr("Minimal cut sets")), note)
    rows = [
        (rank, len(names), probability, wording.cut_set(names))
        for rank, (names, probability) in enumerate(found.most_probable, 1)
    ]
    page.sheet.keep_header(page.table([tr("Rank"), tr("Order"), tr("Probability"), tr("Set")], rows).top)
    return page


def _importance(book: Book, wording: Wording) -> Page | None:
    tr, found = wording.tr, wording.results.importance
    if not found:
        return None
    names, labels, birnbaum, criticality, low, high, raw, rrw = zip(*found[:MOST_ROWS], strict=True)
    bounds = {tr("Fussell-Vesely, at least"): low, tr("Fussell-Vesely, at most"): high}
    columns = {tr("Name"): list(map(tr.show, names)), tr("Criticality"): criticality, "Birnbaum": birnbaum}
    columns |= ({"Fussell-Vesely": low} if low == high else bounds) | {"RAW": raw, "RRW": rrw}
    if any(labels):
        columns[tr("Label")] = list(map(tr.show, labels))
    note = tr(
        "Criticality: the share of the system's unavailability that goes if the unit never fails. Birnbaum: "
        "the probability that the unit decides the system's state. Fussell-Vesely: the share in which a "
        "cut set that holds it has occurred. RAW: the factor by which unavailability grows if it has "
        "failed. RRW: the factor by which it falls if it never fails."
    )
    page = Page(book, tr("Importance"), [22, *[15] * 5, None, None][: len(columns)])
    page.title(wording.ranked(page.name), note, rows=len(found))
    bars = min(len(found), _BARS)
    page.row += bars + 6
    table = page.table(list(columns), zip(*columns.values(), strict=True))
    top, page.row = table._replace(bottom=table.top + bars), FIRST_ROW
    chart = bar_chart(tr("Criticality"), top.column(0), top.column(1), Axis(format=PERCENT))
    page.chart(chart, 20 * (bars + 5))
    return page


def _blocks(book: Book, wording: Wording) -> Page | None:
    tr, blocks, is_tree = wording.tr, wording.results.blocks, wording.results.kind is Kind.FAULT_TREE
    if not blocks:
        return None
    page = Page(book, tr("Gates and events" if is_tree else "Blocks"), (56, 24))
    note = tr("Each named block or gate, then each row, by the block diagram's method.")
    page.title(wording.ranked(page.name), note, rows=len(blocks))
    header = [tr("Name"), tr("Probability" if is_tree else "Probability of being down")]
    rows = [(tr.show(name), down) for name, down in blocks.items()]
    page.sheet.keep_header(page.table(header, rows[:MOST_ROWS]).top)
    return page


def _details(book: Book, wording: Wording) -> Page | None:
    tr, details = wording.tr, wording.results.details
    if details is None:
        return None
    name = tr("Spares and crews" if details.stocks or details.crews else "Simulated components")
    page, time = Page(book, name, (28, 17, 17, 17, 17)), wording.duration(wording.results.horizon)
    note = tr("Means over the simulated histories of {time}.", time=time)
    page.title(note=note, rows=len(details.components))
    for section in filled(pools(wording, MOST_ROWS)):
        page.table(section.header, section.rows, section.title, digits=3)
    components = sorted(details.components, key=lambda each: -each.share)[:MOST_ROWS]
    header = [tr("Name"), tr("Failures"), wording.timed(tr("Downtime")), tr("Share of system failures")]
    page.table(header, components, tr("Components"), formats={3: PERCENT}, digits=3)
    return page
