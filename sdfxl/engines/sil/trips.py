"""The spurious trip rate: the long-run frequency at which safe failures alone trip the function."""

from dataclasses import replace

from sdfxl.engines.boolean import blocks
from sdfxl.engines.sil.rates import has_rates, safe_rate, used_rows
from sdfxl.laws import Exponential
from sdfxl.model import Component, GateKind, Logic, LogicBuilder, System, remembered


def trip_rate(system: System) -> float | None:
    """None with links, which say nothing of voting, with no safe rate, or if some row has no rates."""
    rows = used_rows(system)
    if system.logic.links or not all(map(has_rates, rows)) or not any(map(safe_rate, rows)):
        return None
    quiet = replace(system, components=tuple(map(_quiet, system.components)), logic=_untripped(system.logic))
    return blocks.summary(quiet).frequency


def _quiet(row: Component) -> Component:
    """The row that is up while it calls for no trip."""
    return Component(
        row.name,
        Exponential(safe_rate(row)),
        row.mttr,
        count=row.count,
        needed=row.count if row.needs_all else row.count - row.needed + 1,
        common_cause=row.common_cause,
        source=row.source,
    )


@remembered
def _untripped(logic: Logic) -> Logic:
    """A vote of k trips when k of its inputs call for it, and any other gate on one."""
    builder, nodes = LogicBuilder(logic.leaf_count), list(range(logic.leaf_count))
    for _, inputs, k in logic.gates:
        nodes.append(
            builder.add(GateKind.ATLEAST, [nodes[each] for each in inputs], len(inputs) - max(k, 1) + 1)
        )
    return builder.build(nodes[logic.top])
