"""Error values, which formulas may catch, and the failure to evaluate a formula, which they may not."""

from sdfxl.messages import Message
from sdfxl.tables.cells import CellError

DIV_ERROR, NA_ERROR, NAME_ERROR, NULL_ERROR, NUM_ERROR, REF_ERROR, VALUE_ERROR = STORABLE_ERRORS = tuple(
    map(CellError, ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"))
)


class FormulaError(Exception):
    """A formula that cannot be evaluated here. `error` is stored if the cell holds no earlier value."""

    def __init__(self, template: str, error: CellError = VALUE_ERROR, **values: object) -> None:
        self.message, self.error = Message(template, **values), error
