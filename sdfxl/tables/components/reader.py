"""From a range to its frame: the columns are settled, then the rows that are no components are taken out."""

from functools import partial
from itertools import product

from sdfxl.errors import InputError
from sdfxl.messages import listed
from sdfxl.model.features import Kind
from sdfxl.tables.cells import Cell, Heading, Range, is_blank, word_key
from sdfxl.tables.components import totals
from sdfxl.tables.components.columns import DESCRIPTIVE, FAILURE_COLUMNS
from sdfxl.tables.components.embedded import logic_columns, take_logic
from sdfxl.tables.components.frame import Frame
from sdfxl.tables.components.meanings import Meanings
from sdfxl.tables.components.outline import find_outline
from sdfxl.tables.components.parts import settle_assemblies, settle_failure_modes, tell_apart
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.layout import looks_like_note, words_of
from sdfxl.tables.numbers import is_quantity, loose_number, read_yes_or_no, settle_decimal_mark
from sdfxl.tables.unit_cells import with_unit
from sdfxl.tables.vocabulary import concept

_DITTO = ('"', "idem", "Idem", "ditto")
_WAYS_TO_FAIL = FAILURE_COLUMNS - {"Failures"} | {"Operating time"}


def read_frame(cells: Range, findings: Findings, has_logic: bool = False) -> Frame:
    """`has_logic`: the logic is given elsewhere."""
    outline = find_outline(cells)
    errors, of_logic = len(findings.errors), logic_columns(outline)
    meanings = Meanings(outline, findings, list(of_logic), has_logic)
    headers, place = meanings.headers, partial(outline.cells.origin.place, outline.header_rows[-1])
    if "Name" not in headers.present:
        raise InputError(
            "the table has no Name column; add one, and select the headers with the table", place()
        )
    if not headers.present & _WAYS_TO_FAIL and len(findings.errors) == errors:
        raise InputError(
            "no column says how units fail, among {typed}; add MTTF, Rate, Law, Probability (of failure) or "
            "Reliability",
            place(),
            typed=listed([header.text for header in outline.headers if header.text], 12),
        )
    frame = Frame(cells, headers, has_logic)
    _keep_components(frame, of_logic)
    if not (rows := list(frame.rows)):
        raise InputError("the table has headers but no components; add a row for each", place())
    findings.set_titles_aside(frame.cells, outline.header_rows[0])
    findings.note_read(frame.cells, outline.header_rows)
    findings.note_read(frame.cells, rows, [*headers, *meanings.unit_columns])
    findings.warn_of_unseen(frame.cells, rows, frame.name)
    settle_decimal_mark([frame.cells[row] for row in rows], headers.indices(*headers.present - DESCRIPTIVE))
    for unit_index, measured in meanings.unit_columns.items():
        for row, index in product(rows, filter(headers.__contains__, measured)):
            line, header = frame.cells[row], headers[index]
            try:
                line[index] = with_unit(line[index], line[unit_index], is_rate=header.kind is Kind.RATE)
            except InputError as error:
                findings.refuse(error, frame.cells.origin.place(row, index, header=header.text))
    return frame


def _keep_components(frame: Frame, of_logic: dict[int, str]) -> None:
    _drop_excluded(frame)
    frame.logic = take_logic(frame, of_logic)
    frame.has_logic |= frame.logic is not None
    totals.drop_totals(frame)
    totals.drop_results(frame)
    if not (frame.logic and frame.logic.has_gates):
        settle_assemblies(frame)
    _drop_headings(frame)
    settle_failure_modes(frame)
    _drop_notes(frame)
    if not frame.has_logic:
        totals.drop_sums(frame)
        totals.warn_of_loose_values(frame)
    tell_apart(frame)


def _drop_excluded(frame: Frame) -> None:
    """Repeated headers, headings across the table, and rows that Include or a quantity of 0 leaves out."""
    repeated = [frame.cells[row] for row in frame.outline.header_rows]
    includes, counts = frame.indices("Include"), frame.indices("Count")
    for row in list(frame.rows):
        line, above = frame.cells[row], frame.cells[row - 1]
        if any(map(line.count, _DITTO)):
            line[:] = [above[at] if cell in _DITTO else cell for at, cell in enumerate(line)]
        if line in repeated:
            frame.drop(row, "the header is repeated here", None)
        elif isinstance(line[0], Heading):
            _drop_heading(frame, row, frame.text(row, 0), None)
        elif includes and not is_blank(line[includes[0]]):
            try:
                if read_yes_or_no(line[includes[0]]):
                    frame.included.add(row)
                else:
                    frame.drop(row, "'{text}' is left out by the column Include")
            except InputError as error:
                frame.refuse(row, error.cause, includes[0])
        elif counts and not frame.has_logic and loose_number(line[counts[0]]) == 0:
            frame.drop(row, "'{text}' is left out, as its quantity is 0")


def _drop_headings(frame: Frame) -> None:
    """A name alone may be a component whose data were forgotten. But sections start on the first row."""
    rows = list(frame.rows)
    if len(rows) < 2 or frame.filled(first := rows[0]):
        return
    bare = {at: row for at, row in enumerate(rows[:-1]) if not frame.filled(row) and frame.label(row)}
    heads = [row for at, row in bare.items() if at + 1 not in bare or at + 2 not in bare]
    is_marked = frame.is_shouted(first, rows[-1]) or "assembly" in concepts_of(frame.label(first))
    if 1 < len(heads) <= len(rows) / 2 or is_marked or not frame.name(first):
        for row in heads:
            _drop_heading(frame, row, frame.label(row), Topic.NOTE_ROW)


def _drop_heading(frame: Frame, row: int, text: str, topic: Topic | None) -> None:
    frame.headings[row] = text
    frame.drop(row, "'{text}' is read as a heading, not as a component", topic, text=text[:60])


def _drop_notes(frame: Frame) -> None:
    in_notes, previous = False, frame.outline.header_rows[-1]
    for row in list(frame.rows):
        line, is_next, previous = frame.cells[row], row == previous + 1, row
        values = [cell for index in frame.data if not is_blank(cell := line[index])]
        if values and not isinstance(values[0], str):
            in_notes = False
            continue
        name, apart = line[frame.name_index], not is_next and frame.is_apart(row)
        is_alone = frame.has_logic and len(frame.filled(row, frame.all_columns)) == 1
        if not values and words_of(frame.label(row))[:1] == ["page"]:
            frame.drop(row, "'{text}' is read as a note", None)
        elif not values and is_blank(name):
            frame.drop(row, "this row has no name and no data", None)
        elif (is_alone and " " in frame.name(row)) or _is_note(name, values, apart, in_notes):
            in_notes = in_notes or (apart and not values and str(name).rstrip(" :").isalpha())
            text = frame.name(row) or " ".join(values[0].split())
            frame.drop(row, "'{text}' is read as a note, not as a component", Topic.NOTE_ROW, text=text[:200])
        else:
            in_notes = False


def _is_note(name: Cell, values: list[Cell], apart: bool, in_notes: bool) -> bool:
    """`in_notes`: the row comes under a heading such as "Notes"."""
    if not all(map(_is_prose, values)) or not (is_blank(name) or isinstance(name, str)):
        return False
    if is_blank(name):
        return apart or in_notes or looks_like_note(values[0].strip(), apart)
    if not values:
        return in_notes or looks_like_note(name.strip(), apart)
    is_label = name.rstrip().endswith(":") or word_key(name).startswith(tuple(concept("note")))
    return is_label or (apart and word_key(name) in concept("credit"))


def _is_prose(cell: Cell) -> bool:
    """Neither a number nor law text."""
    return isinstance(cell, str) and not is_quantity(cell) and not cell.rstrip().endswith(")")
