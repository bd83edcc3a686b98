"""A mission as independent parts in series, each solved by the exact method that fits it.

Results have two lines and a column a phase: the probability of failing in it, and that of outliving it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sdfxl.engines.exact import measures
from sdfxl.engines.exact.groups import connected, influences, series_nodes
from sdfxl.engines.exact.refusals import NoExactMethodError, or_simulate
from sdfxl.engines.exact.simplify import simplified
from sdfxl.engines.phased.unrepaired import drops, unrepaired_outcomes
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.model import GateKind, LogicBuilder, remembered
from sdfxl.model.calendar import SAME_INSTANT
from sdfxl.model.mission import Mission, written_out


@remembered
def outcomes_of(mission: Mission) -> Floats:
    fails, lasts = np.zeros(len(mission.phases)), np.ones(len(mission.phases))
    for part in _parts(written_out(mission)):
        check_time()
        with or_simulate("MC_MISSION"):
            own_fails, own_lasts = _solved(part)
        fails, lasts = fails * np.append(1.0, own_lasts[:-1]) + lasts * own_fails, lasts * own_lasts
    return np.minimum([fails, lasts], 1.0)


def _parts(mission: Mission) -> Iterator[Mission]:
    system = simplified(mission.system)
    needs = [set(series_nodes(replace(system.logic, top=node))) for node in mission.nodes]
    nodes = sorted(set().union(*needs))
    ties = [influences(system, system.logic.rows_under([node]) or [0]) for node in nodes]
    for members in connected(ties):
        rows, own = sorted({row for each in members for row in ties[each]}), [nodes[each] for each in members]
        builder = LogicBuilder(len(rows))
        copies = builder.copy_all(system.logic, own, {row: index for index, row in enumerate(rows)})
        blocks = {
            phase.name: builder.add(
                GateKind.AND, (copy for node, copy in zip(own, copies, strict=True) if node in need)
            )
            for phase, need in zip(mission.phases, needs, strict=True)
        }
        logic = builder.build(builder.add(GateKind.AND, blocks.values()), blocks)
        phases = (
            replace(each, stresses=tuple(each.stresses[row] for row in rows)) for each in mission.phases
        )
        yield Mission(replace(system.part(rows, []), logic=logic), tuple(phases))


def _solved(part: Mission) -> Floats:
    system = part.system
    if system.logic.is_monotone and not any(row.is_restored or row.is_dependent for row in system.components):
        return unrepaired_outcomes(part)
    if len(set(part.nodes)) == len({phase.stresses for phase in part.phases}) == 1:
        ends = np.array(part.ends)
        if any(row.calendars for row in system.components):  # a test belongs to the phase that it ends
            ends[:-1] *= 1 + 10 * SAME_INSTANT
            ends = np.maximum.accumulate(ends)
        with suppress(NoExactMethodError):  # nothing changes, so all that SYSTEM_RELIABILITY knows applies
            up, down = measures.reliability(part.system_in(part.phases[0]), ends).value
            return np.array([drops(up, down), up])
    from sdfxl.engines.phased.chain import chain_outcomes

    return chain_outcomes(part)
