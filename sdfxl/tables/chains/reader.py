"""Telling a list of transitions from a matrix, and reading the list."""

from __future__ import annotations

from collections import defaultdict

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.model.chain import Chain
from sdfxl.tables.cells import Range, name_key
from sdfxl.tables.chains.matrix import read_matrix
from sdfxl.tables.chains.rates import Entry, chain_from
from sdfxl.tables.chains.states import state_name
from sdfxl.tables.data_headers import ENDS, TRANSITIONS
from sdfxl.tables.layout import Table, find_header, words_of
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.vocabulary import words


def read_chain(cells: Range) -> Chain:
    """A square range of rates, or a table From | To | Rate."""
    if table := find_header(cells, TRANSITIONS, TRANSITIONS):
        return _read_list(table)
    try:
        return read_matrix(cells)
    except InputError:
        if table := find_header(cells, ENDS, ENDS):
            raise InputError(
                "the table From | To has no column Rate; add one, with rates per unit of time "
                "(not probabilities or mean times)",
                cells.origin.place(table.header_row),
            ) from None
        raise


def _read_list(table: Table) -> Chain:
    if not table.rows:
        raise InputError("the table has no transition; add a row under its header", table.cells.origin.label)
    unit = table.units.get("Rate")
    if unit and not unit.is_rate:
        raise InputError(
            "the header names a time, not a rate; write its unit as in Rate (/h)",
            table.place(table.header_row, "Rate"),
        )
    table.join_units("Rate")
    _refuse_unread_rates(table)
    pairs = [(table.read(row, "From", state_name), table.read(row, "To", state_name)) for row in table.rows]
    spelling = _one_spelling(pairs, table)
    numbers = {name: number for number, name in enumerate(dict.fromkeys(spelling.values()))}
    states = list(numbers)
    entries = [
        Entry(numbers[spelling[source]], numbers[spelling[target]], cell, row, table.columns["Rate"])
        for row, (source, target) in zip(table.rows, pairs, strict=True)
        if (cell := table.cell(row, "Rate")) is not None
    ]
    return chain_from(
        states, entries, lambda entry: table.place(entry.row, "Rate", states[entry.source]), unit
    )


def _refuse_unread_rates(table: Table) -> None:
    """Such as a column μ beside λ, or a count that multiplies the rate."""
    for index, header, values in table.unread():
        stands_in = any(
            table.cell(row, "Rate") is None and is_quantity(table.cells[row][index]) for row in table.rows
        )
        changes_rate = set(words_of(header)).intersection(words("chain_words")["changes_rate"])
        if (changes_rate and any(map(is_quantity, values))) or (stands_in and index > table.columns["Rate"]):
            remedy = Message("give each transition its own row, with its whole rate in Rate")
            raise table.cannot_pass_over(index, remedy)


def _one_spelling(pairs: list[tuple[str, str]], table: Table) -> dict[str, str]:
    """The state that each name means, in order of first appearance.

    Letter case does not count, unless a transition such as AB to Ab shows that it does.
    """
    names = list(dict.fromkeys(name for pair in pairs for name in pair))
    variants = defaultdict(list)
    for name in names:
        variants[name_key(name)].append(name)
    if len(variants) == len(names) or any(a != b and name_key(a) == name_key(b) for a, b in pairs):
        return {name: name for name in names}
    spelling = {name: variants[name_key(name)][0] for name in names}
    passed_through = {source for source, _ in pairs} & {target for _, target in pairs}
    doubtful = [group for group in variants.values() if len(passed_through.intersection(group)) > 1]
    typed: dict[tuple[str, str], tuple[str, str]] = {}
    for pair in pairs:
        if (other := typed.setdefault((spelling[pair[0]], spelling[pair[1]]), pair)) != pair:
            doubtful += [[one, two] for one, two in zip(other, pair, strict=True) if one != two]
    if doubtful:
        raise InputError(
            "'{one}' and '{other}' differ only by letter case; spell them alike if they are one state, "
            "or rename one",
            table.cells.origin.label,
            one=doubtful[0][0],
            other=doubtful[0][1],
        )
    return spelling
