"""Constant rates: one set of states for the whole mission, and one CTMC a phase, whose down states absorb."""

import math

import numpy as np

from sdfxl.engines.exact.reachability import generate
from sdfxl.engines.exact.refusals import names_of, require_constant_rates
from sdfxl.engines.markov.periodic import Calendar
from sdfxl.engines.markov.solve import CTMC
from sdfxl.errors import located
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model.calendar import SAME_INSTANT
from sdfxl.model.mission import Mission


def chain_outcomes(mission: Mission) -> Floats:
    system, rows = mission.system, range(len(mission.system.components))
    because = Message(
        "a mission needs one for {names}, which are repaired, depend on each other or are under NOT or XOR",
        names=names_of(system, rows),
    )
    require_constant_rates(system, rows, because)
    variants = {phase.stresses: mission.system_in(phase) for phase in mission.phases}
    space = generate(system, rows, system.logic, mission.nodes, variants=list(variants.values()))
    rates, is_up = dict(zip(variants, space.variant_rates, strict=True)), space.observed() != 0
    pending = list(space.calendars)
    state, outcomes = space.start, np.zeros((2, len(mission.phases)))
    for index, (phase, end) in enumerate(zip(mission.phases, mission.ends, strict=True)):
        if (alive := state.sum()) == 0:
            break
        is_down = ~is_up[:, index]
        chain = CTMC(rates[phase.stresses], state / alive, None, pending).stopped_at(is_down)
        with located(phase.place):
            state = alive * chain.at([phase.duration])[0]
        for position, calendar in enumerate(pending):
            pending[position], is_due = _after(calendar, phase.duration, end)
            if is_due and index + 1 < len(mission.phases):  # it belongs to the phase that ends
                state = state @ chain.calendars[position].jumps
        outcomes[:, index] = state[is_down].sum(), state[~is_down].sum()
        state = np.where(is_down, 0.0, state)
    return outcomes


def _after(calendar: Calendar, duration: float, end: float) -> tuple[Calendar, bool]:
    """The calendar seen from the end of a phase, and whether a date falls on that very end."""
    margin = SAME_INSTANT * end
    passed = max(0, math.floor((duration + margin - calendar.first) / calendar.period) + 1)
    first = calendar.first + passed * calendar.period - duration
    return calendar._replace(first=first), passed > 0 and calendar.period - first <= SAME_INSTANT * duration
