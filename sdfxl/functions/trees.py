"""Fault trees, and the cut sets and importance of block diagrams. One engine serves both."""

import math
from typing import Any

from sdfxl.engines.analysis.block_diagram import BLOCK_DIAGRAM, FAULT_TREE
from sdfxl.engines.analysis.measures import Measure
from sdfxl.functions.arguments import fault_tree_of, optional_whole, over_time, system_of, time_of
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.functions.samples import PUMPS, PUMPS_FAULT_TREE, PUMPS_LOGIC
from sdfxl.messages import Message, joined
from sdfxl.model import System

_BLOCKS, _TREE = "Block diagram", "Fault tree"
_DEFAULT_SETS, _MAX_SETS = 1_000, 1_000_000
_MAX_CELL_TEXT = 32_000
_ONE_TIME = {"t": "One time, in the unit of the table. Blank: the long run."}


def _set_table(system: System, t: Any, limit: Any, *, of_paths: bool = False) -> Result:
    from sdfxl.engines.boolean.cut_sets import cut_sets, path_sets

    at = time_of(t, system.unit, long_run=True)
    most = optional_whole(limit, "limit", _DEFAULT_SETS, _MAX_SETS)
    sets, total = (path_sets if of_paths else cut_sets)(system, at, most)
    rows: list[list[Any]] = [[float(len(names)), chance, _set_text(names)] for names, chance in sets]
    if len(sets) < total:
        count = Message("more than 1e308") if total == math.inf else f"{total:.15g}"
        cut = Message(
            "The list is cut at the limit: {shown} of {count} sets are shown", shown=len(sets), count=count
        )
        rows.append(["", "", cut])
    return [["Order", "Probability", "Set"], *rows]


def _set_text(names: tuple[str, ...]) -> str:
    text = "; ".join(names)
    if len(text) > _MAX_CELL_TEXT:
        return Message("{names}; … (too long for a cell)", names=text[:_MAX_CELL_TEXT].rpartition("; ")[0])
    has_modes = any(isinstance(name, Message) for name in names)
    return joined("; ", names) if has_modes else text or Message("(empty set)")


def _importance_table(system: System, t: Any) -> Result:
    from sdfxl.engines.boolean.importance import importance

    measures = importance(system, time_of(t, system.unit, long_run=True))
    rows = [[name, b, c, bounds.cell, raw, rrw] for name, b, c, bounds, raw, rrw in measures]
    return [["Name", "Birnbaum", "Criticality", "Fussell-Vesely", "RAW", "RRW"], *rows]


@worksheet_function(_BLOCKS, example=(PUMPS, PUMPS_LOGIC), help=_ONE_TIME)
def RBD_CUTSETS(components: Any, logic: Any = None, t: Any = None, limit: Any = None) -> Result:
    """The minimal sets of units whose failure brings the system down, most probable first.

    The result is a table `Order, Probability, Set`. The probability is that all the units of the set are
    down at `t`, with repairs. If there are more sets than `limit`, one last row says so, with `Order` and
    `Probability` blank. A row with a `Count` appears as its units, `Pump #1`, `Pump #2` and so on, and a
    common cause as `CCF` and its group. With NOT or XOR, a cut set brings the system down when all other
    units work. Units that are never repaired have all failed in the long run: give them a time.
    """
    return _set_table(BLOCK_DIAGRAM.accept(system_of(components, logic)), t, limit)


@worksheet_function(_BLOCKS, example=(PUMPS, PUMPS_LOGIC), help=_ONE_TIME)
def RBD_PATHSETS(components: Any, logic: Any = None, t: Any = None, limit: Any = None) -> Result:
    """The minimal sets of units that are enough to keep the system up, most probable first.

    The table is that of `RBD_CUTSETS`, with the probability that all the units of the set are up at `t`.
    With NOT or XOR, a path set keeps the system up when all other units have failed.
    """
    return _set_table(BLOCK_DIAGRAM.accept(system_of(components, logic)), t, limit, of_paths=True)


@worksheet_function(_BLOCKS, example=(PUMPS, PUMPS_LOGIC))
def RBD_CUTSET_COUNT(components: Any, logic: Any = None) -> Result:
    """The number of minimal cut sets, counted without listing them.

    A row with a `Count` gives as many sets as its units would on rows of their own. The count is exact up
    to 9e15, and rounded like any number beyond that.
    """
    from sdfxl.engines.boolean.cut_sets import cut_set_count

    return cut_set_count(BLOCK_DIAGRAM.accept(system_of(components, logic)))


@worksheet_function(_BLOCKS, example=(PUMPS, PUMPS_LOGIC), help=_ONE_TIME)
def RBD_IMPORTANCE(components: Any, logic: Any = None, t: Any = None) -> Result:
    """How much each row matters to unavailability: Birnbaum, Criticality, Fussell-Vesely, RAW and RRW.

    With Q the system's unavailability, q the row's, and Q1 and Q0 the system's when the row is down and up:

    | Measure | Value | When Q is 0 |
    |---|---|---|
    | Birnbaum | Q1 - Q0 | the same |
    | Criticality | q (Q1 - Q0) / Q | 0 |
    | Fussell-Vesely | P(a minimal cut set that holds the row has failed) / Q | 0 |
    | RAW | Q1 / Q | ∞, or 1 if Q1 is 0 too |
    | RRW | Q / Q0; ∞ if Q0 is 0 | 1 |

    Lines follow the table, then come the common causes. A row with a `Count` is taken as a whole. On logic
    so large that the exact Fussell-Vesely is out of reach, its cell holds text that gives sure bounds.
    """
    return _importance_table(BLOCK_DIAGRAM.accept(system_of(components, logic)), t)


@worksheet_function(_TREE, example=(PUMPS, PUMPS_FAULT_TREE, 1000))
def FT_PROB(events: Any, gates: Any = None, t: Any = None) -> Result:
    """Exact probability of the top event at time t, for independent events.

    A name is true when it has failed. An event used under several gates is one event. Gates are AND, OR,
    votes such as `2/3`, NOT and XOR. Blank `gates`: any event is enough. This is the twin of `RBD_UNAVAIL`.
    """
    return over_time(FAULT_TREE, Measure.UNAVAILABILITY, fault_tree_of(events, gates), t)


@worksheet_function(_TREE, example=(PUMPS, PUMPS_FAULT_TREE, 1000))
def FT_MEAN_PROB(events: Any, gates: Any, t: Any) -> Result:
    """Mean probability of the top event over [0, t]: the PFDavg of a safety function.

    It is the mean of the top event's curve, not the tree applied to each event's mean. A blank `t` gives
    the long run. This is the twin of `RBD_MEAN_UNAVAIL`.
    """
    return over_time(FAULT_TREE, Measure.MEAN_UNAVAILABILITY, fault_tree_of(events, gates), t)


@worksheet_function(_TREE, example=(PUMPS, PUMPS_FAULT_TREE, 1000), help=_ONE_TIME)
def FT_GATES(events: Any, gates: Any, t: Any = None) -> Result:
    """Exact probability of every named gate, then of every event: a table Name, Probability.

    An event's probability includes its common cause. This is the twin of `RBD_BLOCKS`.
    """
    from sdfxl.engines.boolean.blocks import block_availabilities

    system = FAULT_TREE.accept(fault_tree_of(events, gates))
    blocks = block_availabilities(system, time_of(t, system.unit, long_run=True))
    return [["Name", "Probability"], *([name, down] for name, (_, down) in blocks.items())]


@worksheet_function(_TREE, example=(PUMPS, PUMPS_FAULT_TREE), help=_ONE_TIME)
def FT_CUTSETS(events: Any, gates: Any = None, t: Any = None, limit: Any = None) -> Result:
    """The minimal sets of events that cause the top event, most probable first.

    The table and its conventions are those of `RBD_CUTSETS`. With NOT or XOR, a cut set causes the top
    event when no other event has occurred; negated events are left out of it and of its probability.
    """
    return _set_table(FAULT_TREE.accept(fault_tree_of(events, gates)), t, limit)


@worksheet_function(_TREE, example=(PUMPS, PUMPS_FAULT_TREE))
def FT_CUTSET_COUNT(events: Any, gates: Any = None) -> Result:
    """The number of minimal cut sets of a fault tree, counted without listing them.

    This is the twin of `RBD_CUTSET_COUNT`.
    """
    from sdfxl.engines.boolean.cut_sets import cut_set_count

    return cut_set_count(FAULT_TREE.accept(fault_tree_of(events, gates)))


@worksheet_function(_TREE, example=(PUMPS, PUMPS_FAULT_TREE), help=_ONE_TIME)
def FT_IMPORTANCE(events: Any, gates: Any = None, t: Any = None) -> Result:
    """How much each event matters to the top event: Birnbaum, Criticality, Fussell-Vesely, RAW and RRW.

    The measures are those of `RBD_IMPORTANCE`. With NOT or XOR, Birnbaum and Criticality are negative for an
    event that makes the top less likely, and Fussell-Vesely can pass 1.
    """
    return _importance_table(FAULT_TREE.accept(fault_tree_of(events, gates)), t)
