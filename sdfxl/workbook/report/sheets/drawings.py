"""The sheets of pictures."""

from sdfxl.workbook import pictures
from sdfxl.workbook.book import Book
from sdfxl.workbook.pictures.states import is_drawn_whole
from sdfxl.workbook.report.results import Kind
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.style import BODY, NOTE, PALE_RED

_MOST_EVENTS = 200


def add_pictures(book: Book, summary: Summary) -> None:
    """A picture that only restates another prints if it takes one page and has some structure."""
    results, tr, sources = summary.results, summary.tr, summary.results.sources
    if sources.system is not None:
        if results.kind is Kind.ARCHITECTURE:
            pictures.picture_sheet(book, tr("Block diagram"), pictures.block_diagram(sources.system, tr))
        # The gates that stand for a network are the engine's, and would tell a reader nothing.
        if not sources.system.logic.links:
            is_dual = results.kind is Kind.ARCHITECTURE
            values = {} if summary.assumed else results.blocks
            meaning = summary.ranked(tr("Grey figures are probabilities")) + "." if values else ""
            trees = pictures.fault_tree(sources.system, tr, values, meaning)
            sheet = pictures.picture_sheet(book, tr("Fault tree"), trees)
            is_crowded = len(trees) > 1 or results.chapters
            if is_dual and (is_crowded or len(sources.system.logic.gates) < 2):
                book.leave_unprinted(sheet)
    if sources.chain is not None and results.markov and not results.markov.part:
        graphs = pictures.markov_graph(sources.chain, sources.weights, tr, sources.long_run, tr.show)
        sheet = pictures.picture_sheet(book, tr("Markov graph"), graphs)
        if results.kind is not Kind.CHAIN and not (summary.assumed and is_drawn_whole(sources.chain)):
            book.leave_unprinted(sheet)


def add_history(book: Book, summary: Summary) -> None:
    results, tr, history = summary.results, summary.tr, summary.results.history
    if history is None or history.end == 0:
        return
    sheet = book.sheet(tr("One history"), (14, 40, 44, 16, 30), landscape=True)
    book.leave_unprinted(sheet)
    lanes = [lane._replace(name=tr.show(lane.name)) for lane in results.sources.lanes]
    time = summary.timed(tr("Time"))
    row = pictures.place_picture(sheet, pictures.timeline(lanes, history.end, time, tr), 1)
    notes = [tr("History {number} of the simulation.", number=history.number)]
    if history.number > 1:
        notes.append(tr("It was chosen as the first in which the system fails, so it is not typical."))
    if history.end < (results.mission_time or 0) or len(history.events) > _MOST_EVENTS:
        notes.append(tr("Only its beginning is here."))
    sheet.paragraph(row, 1, " ".join(notes), 5, NOTE)
    events = history.events[:_MOST_EVENTS]
    rows = [(t, tr.show(name), tr(event), tr("Up" if up else "Down")) for t, name, event, up in events]
    table = sheet.table(row + 2, 1, [time, tr("Name"), tr("Event"), tr("System")], rows)
    for line, event in enumerate(events, table.top + 1):
        if not event.system_up:
            sheet.write(line, 4, tr("Down"), BODY._replace(fill=PALE_RED))
