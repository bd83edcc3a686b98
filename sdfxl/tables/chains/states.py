"""The arguments that name a chain's states: `up`, `initial`, and the `jumps` of each inspection."""

import re
from collections.abc import Callable, Iterable

import numpy as np
from scipy.sparse import csr_array, diags_array

from sdfxl.errors import InputError, did_you_mean, located
from sdfxl.laws import Floats
from sdfxl.messages import Message, listed
from sdfxl.model import remembered
from sdfxl.model.chain import Chain
from sdfxl.tables.cells import Cell, Range, cell_text, filled_rows, is_blank, name_key, word_key
from sdfxl.tables.data_headers import ENDS, INITIAL_PROBABILITIES, JUMPS, WEIGHTS
from sdfxl.tables.findings import Findings
from sdfxl.tables.layout import Vocabulary, find_header
from sdfxl.tables.numbers import is_quantity, read_number, read_yes_or_no
from sdfxl.tables.vocabulary import words

_LIST_HEADERS = frozenset(map(word_key, [*words("chain_words")["state_list"], *WEIGHTS["State"]]))
_SUM_TOLERANCE = 1e-6

Placed = tuple[Cell, str]


def state_name(cell: Cell) -> str:
    if not (name := cell_text(cell)):
        raise InputError("the state is blank; name it")
    return name


class StateIndex:
    """Finds states by name. Letter case counts only where it tells two states apart."""

    def __init__(self, chain: Chain) -> None:
        self.names = chain.states
        self._exact = {name: number for number, name in enumerate(chain.states)}
        self._folded: dict[str, int | None] = {}
        for name, number in self._exact.items():
            self._folded[name_key(name)] = None if name_key(name) in self._folded else number

    def find(self, cell: Cell) -> int | None:
        name = cell_text(cell)
        return self._exact.get(name, self._folded.get(name_key(name)))

    def number(self, cell: Cell) -> int:
        if (number := self.find(name := state_name(cell))) is None:
            states = Message("; its states are {names}", names=listed(self.names, 8))
            hint = did_you_mean(name, self.names[:5000]) or states
            raise InputError("the chain has no state '{name}'{hint}", name=name, hint=hint)
        return number


_state_index = remembered(StateIndex)


def read_weights(cells: Range, chain: Chain) -> Floats:
    """How much each state counts as up, from 0 to 1."""
    if not filled_rows(cells):
        raise InputError("is blank; name the working states, as in OK; Degraded", cells.origin.label)
    return _read_vector(cells, _state_index(chain), [WEIGHTS])


def read_initial(cells: Range, chain: Chain, *, may_be_skipped: bool = False) -> Floats:
    """The probability of starting in each state. Blank: the first state.

    Some hosts send 0 for a skipped argument. `may_be_skipped` says that others follow this one.
    """
    index, is_zero = _state_index(chain), _is_lone_zero(cells)
    if is_zero and may_be_skipped and index.find("0"):
        raise InputError(
            '0 may be the state \'0\' or a skipped argument; give "0" as text, or "{first}"',
            cells.origin.label,
            first=chain.states[0],
        )
    if not filled_rows(cells) or (is_zero and index.find("0") is None):
        return np.eye(1, len(chain.states))[0]
    vector = _read_vector(cells, index, [INITIAL_PROBABILITIES, WEIGHTS])
    if abs(vector.sum() - 1) > _SUM_TOLERANCE:
        raise InputError(
            "the initial probabilities sum to {total:.10g}, not 1; name one state, or give probabilities "
            "that add up to 1",
            cells.origin.label,
            total=vector.sum(),
        )
    return vector / vector.sum()


def read_jumps(cells: Range, chain: Chain, findings: Findings) -> csr_array | None:
    """The stochastic matrix of one inspection, or None if no jump is given. What does not jump stays."""
    if _is_lone_zero(cells) or not filled_rows(cells):
        return None
    if (table := find_header(cells, JUMPS, ENDS)) is None:
        raise InputError(
            "give a table with the header From | To, and a column Probability if a jump may not happen",
            cells.origin.label,
        )
    if not table.rows:
        return None
    for column, _, values in table.unread():
        # Passing over a misnamed Probability would make every jump certain.
        if "Probability" not in table.columns and all(map(is_quantity, values)):
            raise table.cannot_pass_over(column, Message("name it Probability"))
    table.account(findings)
    table.join_percent_sign("Probability")
    index, size = _state_index(chain), len(chain.states)
    sources = np.array([table.read(row, "From", index.number) for row in table.rows], dtype=np.int32)
    targets = np.array([table.read(row, "To", index.number) for row in table.rows], dtype=np.int32)
    chances = np.array([table.read(row, "Probability", _chance) for row in table.rows])
    totals = np.bincount(sources, chances, size)
    for position in np.flatnonzero(totals[sources] > 1 + _SUM_TOLERANCE)[-1:]:
        state = chain.states[sources[position]]
        raise InputError(
            "the probabilities of the jumps from '{state}' sum to {total:.10g}; give each a Probability, "
            "so that they add up to 1 at most",
            table.place(table.rows[position], "Probability", state),
            state=state,
            total=totals[sources[position]],
        )
    chances /= np.maximum(totals, 1.0)[sources]
    stays = np.where(totals < 1 - 1e-15, 1 - totals, 0.0)
    jumps = csr_array(csr_array((chances, (sources, targets)), shape=(size, size)) + diags_array(stays))
    jumps.eliminate_zeros()
    return jumps


def _chance(cell: Cell) -> float:
    return 1.0 if cell is None else read_number(cell, 0.0, 1.0)


def _is_lone_zero(cells: Range) -> bool:
    return len(cells) == cells.width == 1 and type(cells[0][0]) in (int, float) and cells[0][0] == 0


def _read_vector(cells: Range, index: StateIndex, vocabularies: Iterable[Vocabulary]) -> Floats:
    for vocabulary in vocabularies:
        for turned in (cells, cells.transposed()) if len(cells) <= 4 else (cells,):
            table = find_header(turned, vocabulary, vocabulary)
            if table and any(index.find(turned[table.header_row][c]) is None for c in table.columns.values()):
                table.join_percent_sign("Weight")
                pairs = [
                    [(table.cell(r, name), table.place(r, name)) for name in vocabulary] for r in table.rows
                ]
                return _from_pairs(pairs, index)
    is_single = len(cells) == cells.width == 1
    place: Callable[[int, int], str] = (lambda r, c: cells.origin.label) if is_single else cells.origin.place
    grid = [[(cell, place(r, c)) for c, cell in enumerate(row)] for r, row in enumerate(cells)]
    for cell, where in (item for row in grid for item in row):
        with located(where):
            cell_text(cell)
    for lines in (grid, [list(column) for column in zip(*grid, strict=True)]):
        lines = [line for line in lines if not all(is_blank(cell) for cell, _ in line)]
        if _are_pairs(lines, index):
            return _from_pairs(lines, index)
    items = [(part, where) for row in grid for cell, where in row for part in _split(cell, index)]
    if index.find(items[0][0]) is None and word_key(cell_text(items[0][0])) in _LIST_HEADERS:
        items = items[1:]
    return _from_list(items, index, cells.origin.label)


def _is_weight(cell: Cell) -> bool:
    return isinstance(cell, bool) or is_quantity(cell)


def _weight(cell: Cell) -> float:
    if is_quantity(cell):
        return read_number(cell, 0.0, 1.0)
    try:
        return float(read_yes_or_no(cell))
    except InputError:
        raise InputError(
            "'{cell}' is not a number from 0 to 1; type 1 for yes and 0 for no", cell=cell
        ) from None


def _are_pairs(lines: list[list[Placed]], index: StateIndex) -> bool:
    """Names beside numbers, with no header."""
    if any(len(line) != 2 for line in lines):
        return False
    names, numbers = [line[0][0] for line in lines], [line[1][0] for line in lines]
    if not any(map(_is_weight, numbers)) or not all(_is_weight(cell) or is_blank(cell) for cell in numbers):
        return False
    if len(lines) == 1:
        return not _is_weight(names[0]) and not is_blank(names[0]) and index.find(numbers[0]) is None
    return not any(map(is_blank, names))


def _from_pairs(pairs: Iterable[list[Placed]], index: StateIndex) -> Floats:
    vector, seen = np.zeros(len(index.names)), set()
    for (name, name_place), (weight, weight_place) in pairs:
        with located(name_place):
            if (state := index.number(name)) in seen:
                raise InputError("the state '{name}' is listed twice; keep one of its rows", name=name)
        seen.add(state)
        with located(weight_place):
            vector[state] = _weight(weight)
    return vector


def _split(cell: Cell, index: StateIndex) -> list[Cell]:
    """The items of one cell. A name may itself hold a comma or a semicolon, so whole names come first."""
    if not isinstance(cell, str) or is_blank(cell) or index.find(cell) is not None:
        return [cell]
    parts = [part for part in re.split(r"[;\n]", cell) if part.strip()]
    if len(parts) > 1:
        return [item for part in parts for item in _split(part, index)]
    text = parts[0] if parts else ""
    by_commas = [part for part in text.split(",") if part.strip()]
    known = [index.find(part) is not None for part in by_commas]
    if is_quantity(text) and (not all(known) or text.strip().startswith("0,")):
        return [text]
    return list(by_commas) if any(known) and index.find(text) is None else [text]


def _from_list(items: list[Placed], index: StateIndex, label: str) -> Floats:
    """Names of states, or one number for each state."""
    size, filled = len(index.names), [item for item in items if not is_blank(item[0])]
    states = [index.find(cell) for cell, _ in filled]
    are_names = None not in states and len(set(states)) == len(states)
    if not filled:
        raise InputError("names no state; name at least one", label)
    if all(_is_weight(cell) for cell, _ in filled):
        texts = [cell_text(cell) for cell, _ in filled]
        numbers = filled if len(filled) == size else items
        if len(numbers) == size and not (are_names and set(texts) - {"0", "1"}):
            pairs = ([(name, label), item] for name, item in zip(index.names, numbers, strict=True))
            return _from_pairs(pairs, index)
        if len(filled) > 1 and (not are_names or texts == ["1", "0"]):
            raise InputError(
                "has {count} numbers for {size} states; give one for each state, or names of states",
                label,
                count=len(filled),
                size=size,
            )
    vector = np.zeros(size)
    for cell, place in filled:
        with located(place):
            vector[index.number(cell)] = 1.0
    return vector
