"""The states of the Markov chain, and its matrix of rates."""

from collections.abc import Sequence

from sdfxl.workbook.book import Book
from sdfxl.workbook.report.results import Kind, MarkovModel, State
from sdfxl.workbook.report.sheets.page import FIRST_ROW, titled_sheet
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.sheet import Sheet
from sdfxl.workbook.style import BODY, CAPTION, PALE_RED

_MATRIX_STATES = 16


def add_matrix(book: Book, summary: Summary) -> None:
    tr, model = summary.tr, summary.results.markov
    if model is None or model.part:
        return
    note = tr(
        "States: {states}; transitions: {transitions}.",
        states=model.state_count,
        transitions=model.transition_count,
    )
    if len(model.states) < model.state_count:
        note += " " + tr("Only the most probable states, up and down, are listed.")
    size = min(len(model.states), _MATRIX_STATES)
    sheet = titled_sheet(
        book,
        tr("Markov matrix"),
        note,
        max(size + 2, 5),
        (5, 50, *[14] * 3, *[11] * (size - 3)),
        landscape=size > 4,
    )
    row = _matrix(sheet, FIRST_ROW, model, summary)
    row = _states(sheet, row, model, summary)
    if size < len(model.states):
        _transitions(sheet, row, model, summary)
    if summary.results.kind is not Kind.CHAIN:
        book.leave_unprinted(sheet)
    elif size < len(model.states):
        sheet.print_only(row - 2, size + 2)


def _matrix(sheet: Sheet, row: int, model: MarkovModel, summary: Summary) -> int:
    tr, names = summary.tr, [state.name for state in model.states[:_MATRIX_STATES]]
    whole = len(names) == model.state_count
    title = (
        tr("Rates, from row to column")
        if whole
        else tr("Rates among the first {count} states, from row to column", count=len(names))
    )
    sheet.line(row, 1, title + (f" (1/{summary.unit})" if summary.unit else ""), CAPTION)
    rates = {(start, end): rate for start, end, rate in model.transitions}
    rows = [
        [number, summary.tr.show(name), *("–" if end == name else rates.get((name, end)) for end in names)]
        for number, name in enumerate(names, 1)
    ]
    header = [tr("No"), tr("State"), *map(str, range(1, len(names) + 1))]
    table = sheet.table(row + 1, 1, header, rows, digits=4, right=range(2, len(header)))
    _tint_down_states(sheet, table.top, model.states[: len(names)], summary)
    return table.bottom + 2


def _states(sheet: Sheet, row: int, model: MarkovModel, summary: Summary) -> int:
    tr, t = summary.tr, summary.results.mission_time
    header = [tr("No"), tr("State"), tr("Weight"), tr("Steady state")]
    header += (
        [tr("At {time}", time=summary.duration(t))]
        if t is not None and model.states[0].at_mission_time is not None
        else []
    )
    sheet.line(row, 1, tr("State probabilities"), CAPTION)
    table = sheet.table(
        row + 1,
        1,
        header,
        [(number, summary.tr.show(state.name), *state[1:]) for number, state in enumerate(model.states, 1)],
        digits=4,
    )
    _tint_down_states(sheet, table.top, model.states, summary)
    return table.bottom + 2


def _transitions(sheet: Sheet, row: int, model: MarkovModel, summary: Summary) -> None:
    tr, numbers = summary.tr, {state.name: number for number, state in enumerate(model.states, 1)}
    sheet.line(row, 1, tr("Transitions among the states listed"), CAPTION)
    rows = [
        (numbers[start], summary.tr.show(start), numbers[end], rate) for start, end, rate in model.transitions
    ]
    sheet.table(row + 1, 1, [tr("No"), tr("From"), tr("To"), tr("Rate")], rows, digits=4)


def _tint_down_states(sheet: Sheet, header_row: int, states: Sequence[State], summary: Summary) -> None:
    for row, state in enumerate(states, header_row + 1):
        if state.weight == 0:
            sheet.write(row, 2, summary.tr.show(state.name), BODY._replace(fill=PALE_RED, indent=1))
