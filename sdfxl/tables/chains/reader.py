"""Telling a list of transitions from a matrix, and reading the list."""

import re
from collections import defaultdict
from dataclasses import replace
from unicodedata import normalize

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.model.chain import Chain
from sdfxl.tables.cells import Range, name_key
from sdfxl.tables.chains.matrix import read_matrix
from sdfxl.tables.chains.rates import chain_from
from sdfxl.tables.chains.states import state_name
from sdfxl.tables.data_headers import ENDS, RATES, TRANSITIONS
from sdfxl.tables.findings import Findings
from sdfxl.tables.layout import Table, find_header, words_of
from sdfxl.tables.numbers import is_quantity, read_quantity
from sdfxl.tables.unit_cells import holds_units
from sdfxl.tables.vocabulary import words

_ONE_OR_TWO = Message("spell them alike if they are one state, or rename one")


def read_chain(cells: Range, findings: Findings) -> Chain:
    """A square range of rates, or a table From | To | Rate."""
    if table := find_header(cells, RATES, RATES):
        return _read_list(table, findings)
    if table := find_header(cells, TRANSITIONS, TRANSITIONS):
        return _read_list(_inverted(table), findings)
    try:
        return read_matrix(cells, findings)
    except InputError:
        if table := find_header(cells, ENDS, ENDS):
            raise InputError(
                "the table From | To has no column Rate; add one, with rates per unit of time "
                "(not probabilities or mean times)",
                cells.origin.place(table.header_row),
            ) from None
        raise


def _inverted(table: Table) -> Table:
    """A column of mean times as their rates. A column Unit would be taken for that of rates."""
    for index, _, values in table.unread():
        if holds_units(table.cells[table.header_row][index], values):
            raise table.cannot_pass_over(index, Message("type each unit beside its mean time"))
    for row in (row for row in table.rows if table.cell(row, "Rate") is not None):
        time, unit, _ = table.read(row, "Rate", read_quantity)
        if not time > 0 or ((unit := unit or table.units.get("Rate")) and unit.is_rate):
            raise InputError("is not a mean time; give a duration above 0", table.place(row, "Rate"))
        named = f"{time * unit.factor:.17e} {unit.name}" if unit else f"{time:.17e}"
        table.cells[row][table.columns["Rate"]] = f"1/{named}"
    return replace(table, units={})


def _read_list(table: Table, findings: Findings) -> Chain:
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
    _refuse_lost_accents(pairs, table)
    table.account(findings)
    numbers = {name: number for number, name in enumerate(dict.fromkeys(spelling.values()))}
    states, entries, rows = list(numbers), [], []
    for row, (source, target) in zip(table.rows, pairs, strict=True):
        if (cell := table.cell(row, "Rate")) is None:
            place = table.place(row, "Rate")
            findings.warn(place, "is blank, so this transition never happens; give its rate, or 0")
        else:
            entries.append((numbers[spelling[source]], numbers[spelling[target]], cell))
            rows.append(row)
    return chain_from(states, entries, lambda at: table.place(rows[at], "Rate", states[entries[at][0]]), unit)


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


def _refuse_lost_accents(pairs: list[tuple[str, str]], table: Table) -> None:
    """Dégradé and Degrade are two states only if each is both entered and left."""
    sources, targets = ({name_key(pair[side]): pair[side] for pair in pairs} for side in (0, 1))
    first: dict[str, str] = {}
    for key, name in (sources | targets).items():
        other = first.setdefault(re.sub("[\u0300-\u036f]", "", normalize("NFD", key)), name)
        if other != name and not all(each in sources and each in targets for each in (key, name_key(other))):
            cause = Message("'{one}' and '{other}' differ only by accents; ", one=other, other=name)
            raise InputError(cause + _ONE_OR_TWO, table.cells.origin.label)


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
        if (before := typed.setdefault((spelling[pair[0]], spelling[pair[1]]), pair)) != pair:
            doubtful += [[one, two] for one, two in zip(before, pair, strict=True) if one != two]
    if doubtful:
        one, other = doubtful[0][:2]
        cause = Message("'{one}' and '{other}' differ only by letter case; ", one=one, other=other)
        raise InputError(cause + _ONE_OR_TWO, table.cells.origin.label)
    return spelling
