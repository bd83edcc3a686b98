"""The states of the Markov chain, and its matrix of rates."""

from collections.abc import Sequence
from typing import Any

from sdfxl.workbook.book import Book
from sdfxl.workbook.report.results import Kind
from sdfxl.workbook.report.sheets.page import Page
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.style import BODY, PALE_RED

_MATRIX_STATES = 16


def add_matrix(book: Book, wording: Wording) -> None:
    tr, model = wording.tr, wording.results.markov
    if model is None or model.part:
        return
    text = "States: {states}; transitions: {transitions}."
    note = tr(text, states=model.state_count, transitions=model.transition_count)
    if len(model.states) < model.state_count:
        note += " " + tr("Only the most probable states, up and down, are listed.")
    numbers = {state.name: number for number, state in enumerate(model.states, 1)}
    first = list(numbers)[:_MATRIX_STATES]
    size = len(first)
    page = Page(book, tr("Markov matrix"), (5, 50, *[14] * 3, *[11] * (size - 3)), landscape=size > 4)
    page.title(note=note)

    def by_state(caption: str, header: list[str], values: Sequence[Sequence[Any]], **options: Any) -> None:
        """A row for each of the first states; those that are down are tinted."""
        states = model.states[: len(values)]
        rows = [(at + 1, tr.show(state.name), *values[at]) for at, state in enumerate(states)]
        table = page.table([tr("No"), tr("State"), *header], rows, caption, digits=4, **options)
        for row, state in enumerate(states, table.top + 1):
            if state.weight == 0:
                page.sheet.write(row, 2, tr.show(state.name), BODY._replace(fill=PALE_RED, indent=1))

    caption = tr("Rates among the first {count} states, from row to column", count=size)
    caption = tr("Rates, from row to column") if size == model.state_count else caption
    rates = {(start, end): rate for start, end, rate in model.transitions}
    matrix = [["–" if end == start else rates.get((start, end)) for end in first] for start in first]
    header = [str(numbers[name]) for name in first]
    by_state(wording.per_time(caption), header, matrix, right=range(2, size + 2))
    by_state(tr("State probabilities"), wording.state_header(), [state[1:] for state in model.states])
    if size < len(model.states):
        page.end_printing()
        rows = [(numbers[start], tr.show(start), numbers[end], rates[start, end]) for start, end in rates]
        header = [tr("No"), tr("From"), tr("To"), tr("Rate")]
        page.table(header, rows, tr("Transitions among the states listed"), digits=4)
    if wording.results.kind is not Kind.CHAIN:
        book.leave_unprinted(page.sheet)
