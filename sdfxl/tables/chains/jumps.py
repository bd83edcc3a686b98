"""The table of jumps that each inspection applies."""

import numpy as np
from scipy.sparse import csr_array, diags_array

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.model.chain import Chain
from sdfxl.tables.cells import Cell, Range, filled_rows
from sdfxl.tables.chains.states import is_lone_zero, state_index
from sdfxl.tables.data_headers import ENDS, JUMPS
from sdfxl.tables.findings import Findings
from sdfxl.tables.layout import Table, find_header
from sdfxl.tables.numbers import is_quantity, read_number

_ROUNDING = 1e-6


def read_jumps(cells: Range, chain: Chain, findings: Findings) -> csr_array | None:
    """The stochastic matrix of one inspection, or None if no jump is given. What does not jump stays."""
    if is_lone_zero(cells) or not filled_rows(cells):
        return None
    if (table := find_header(cells, JUMPS, ENDS)) is None:
        raise InputError(
            "give a table with the header From | To, and a column Probability if a jump may not happen",
            cells.origin.label,
        )
    if not table.rows:
        return None
    _refuse_unread_numbers(table)
    table.account(findings)
    table.join_percent_sign("Probability")
    index, size = state_index(chain), len(chain.states)
    sources = np.array([table.read(row, "From", index.number) for row in table.rows], dtype=np.int32)
    targets = np.array([table.read(row, "To", index.number) for row in table.rows], dtype=np.int32)
    chances = np.array([table.read(row, "Probability", _chance) for row in table.rows])
    totals = np.bincount(sources, chances, size)
    for position in np.flatnonzero(totals[sources] > 1 + _ROUNDING)[-1:]:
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


def _refuse_unread_numbers(table: Table) -> None:
    """Passing over a misnamed Probability would make every jump certain."""
    for column, _, values in table.unread():
        if "Probability" not in table.columns and all(map(is_quantity, values)):
            raise table.cannot_pass_over(column, Message("name it Probability"))
