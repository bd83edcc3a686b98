"""What a user described, frozen and validated. No input or output happens here."""
# ruff: noqa: F401

from sdfxl.model.component import AT_ONCE, CommonCause, Component, Crew, Mode, Part, RowSource, Stock
from sdfxl.model.expansion import expanded, with_common_cause_blocks
from sdfxl.model.logic import Gate, GateKind, Logic, LogicBuilder, depth_first
from sdfxl.model.memo import Memoized, remembered
from sdfxl.model.system import System
