"""Which columns of a component table count, and which of its rows are components."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

from sdfxl.errors import InputError
from sdfxl.messages import listed
from sdfxl.model.features import Kind
from sdfxl.tables.cells import Range
from sdfxl.tables.components import totals
from sdfxl.tables.components.assemblies import settle_assemblies
from sdfxl.tables.components.body import Body, drop_excluded, drop_headings, drop_notes
from sdfxl.tables.components.columns import DESCRIPTIVE, FAILURE_COLUMNS
from sdfxl.tables.components.embedded import Embedded, logic_columns, take_logic
from sdfxl.tables.components.headers import Header
from sdfxl.tables.components.meanings import Meanings
from sdfxl.tables.components.outline import find_outline
from sdfxl.tables.components.repeats import settle_failure_modes, tell_apart
from sdfxl.tables.findings import Findings
from sdfxl.tables.numbers import settle_decimal_mark
from sdfxl.tables.unit_cells import with_unit


@dataclass(frozen=True)
class Frame:
    typed: Range
    cells: Range
    """One component a row, with names made whole and units joined to their numbers."""
    headers: dict[int, Header]
    """The columns that count, by index."""
    rows: list[int]
    header_rows: tuple[int, ...]
    groups: Mapping[int, tuple[str, ...]]
    """The assemblies or the item that a row is part of, which logic may name."""
    multipliers: Mapping[int, int]
    """How many times over its assemblies hold a row."""
    logic: Embedded | None

    def indices(self, column: str) -> list[int]:
        return [index for index, header in self.headers.items() if header.column == column]


def read_frame(cells: Range, findings: Findings, has_logic: bool = False) -> Frame:
    """`has_logic`: the logic is given elsewhere, so a row that it does not name does no harm."""
    outline = find_outline(cells)
    errors, of_logic = len(findings.errors), logic_columns(outline)
    meanings = Meanings(outline, findings, list(of_logic), has_logic)
    headers = meanings.headers
    present = {header.column for header in headers.values()}
    place = outline.cells.origin.place(outline.header_rows[-1])
    if "Name" not in present:
        raise InputError(
            "the table has no Name column; add one, and select the headers with the table", place
        )
    if not present & (FAILURE_COLUMNS - {"Failures"} | {"Operating time"}) and len(findings.errors) == errors:
        typed = listed([header.text for header in outline.headers if header.text], 12)
        raise InputError(
            "no column says how units fail, among {typed}; add MTTF, Rate, Law, Probability (of failure) or "
            "Reliability",
            place,
            typed=typed,
        )
    body = Body(outline, headers, findings, has_logic)
    logic = _keep_components(body, of_logic)
    if not (rows := list(body.rows)):
        raise InputError("the table has headers but no components; add a row for each", place)
    findings.set_titles_aside(body.cells, outline.header_rows[0])
    findings.note_read(body.cells, outline.header_rows)
    findings.note_read(body.cells, rows, [*headers, *meanings.unit_columns])
    findings.warn_of_unseen(body.cells, rows, body.name)
    frame = Frame(cells, body.cells, headers, rows, outline.header_rows, body.groups, body.multipliers, logic)
    settle_decimal_mark(
        [frame.cells[row] for row in rows], [at for at in headers if headers[at].column not in DESCRIPTIVE]
    )
    for index, measured in meanings.unit_columns.items():
        _join_units(frame, index, measured, findings)
    return frame


def _keep_components(body: Body, of_logic: dict[int, str]) -> Embedded | None:
    drop_excluded(body)
    logic = take_logic(body, of_logic)
    body.has_logic = body.has_logic or logic is not None
    totals.drop_totals(body)
    totals.drop_results(body)
    if not (logic and logic.has_gates):
        settle_assemblies(body)
    drop_headings(body)
    settle_failure_modes(body)
    drop_notes(body)
    if not body.has_logic:
        totals.drop_sums(body)
        totals.warn_of_loose_values(body)
    tell_apart(body)
    return logic


def _join_units(frame: Frame, unit_index: int, measured: list[int], findings: Findings) -> None:
    for row, index in product(frame.rows, measured):
        if header := frame.headers.get(index):
            line = frame.cells[row]
            try:
                line[index] = with_unit(line[index], line[unit_index], is_rate=header.kind is Kind.RATE)
            except InputError as error:
                findings.refuse(error, frame.cells.origin.place(row, index, header=header.text))
