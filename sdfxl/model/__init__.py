"""What a user described, frozen and validated. No input or output happens here."""

from sdfxl.model.component import AT_ONCE, CommonCause, Component, Crew, RowSource, Stock
from sdfxl.model.logic import Gate, GateKind, Logic, LogicBuilder
from sdfxl.model.memo import Memoized, remembered
from sdfxl.model.system import System, with_common_cause_blocks

__all__ = [
    "AT_ONCE",
    "CommonCause",
    "Component",
    "Crew",
    "Gate",
    "GateKind",
    "Logic",
    "LogicBuilder",
    "Memoized",
    "RowSource",
    "Stock",
    "System",
    "remembered",
    "with_common_cause_blocks",
]
