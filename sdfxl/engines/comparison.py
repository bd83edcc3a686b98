"""One system by four methods, each with what it assumes, and a check of those that should agree."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np

from sdfxl.engines.boolean import blocks, lifetime
from sdfxl.engines.exact import measures
from sdfxl.engines.exact.budget import effort
from sdfxl.engines.exact.series_decomposition import fatal_rows
from sdfxl.engines.exact.simplify import simplified
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.limits import MAX_MARKOV_STATES, TimeLimitError, seconds_left
from sdfxl.model import System, with_common_cause_blocks

if TYPE_CHECKING:
    from sdfxl.engines.simulation.measures import Outcome

_EXACT_TOLERANCE = 1e-5
_WIDENING = 2.5
"""A 95 % interval widened so much spans 4.9 standard errors, which chance all but never exceeds."""
_UNSEEN_HISTORIES = 12
"""A rare kind of history, such as a long wait for a spare, may be expected this often and not occur."""


class Method(Enum):
    BLOCK_DIAGRAM = "Block diagram"
    FAULT_TREE = "Fault tree"
    MARKOV = "Markov"
    SIMULATION = "Simulation"


class Measure(Enum):
    AVAILABILITY = "Availability"
    MEAN_AVAILABILITY = "Mean availability"
    RELIABILITY = "Reliability"


class Assumption(Enum):
    """What a method takes for granted although the table says otherwise."""

    DORMANT_UNITS_RUN = "Standby units run all the time"
    NO_START_FAILURE = "No unit fails to start"
    NO_SWITCH_TIME = "Switching takes no time"
    UNLIMITED_SPARES = "Spares are unlimited"
    UNLIMITED_REPAIRERS = "Repairers are unlimited"
    NO_REPAIR = "Failed units stay failed"


@dataclass(frozen=True)
class Answer:
    """A value, or the reason why the method has none."""

    method: Method
    measure: Measure
    assumptions: tuple[Assumption, ...] = ()
    value: float | None = None
    complement: float | None = None
    """Unavailability or unreliability, computed directly."""
    low: float | None = None
    high: float | None = None
    """The 95 % interval of a simulated value."""
    complement_low: float | None = None
    complement_high: float | None = None
    runs: int = 0
    refusal: str = ""


@dataclass(frozen=True)
class Comparison:
    answers: tuple[Answer, ...]
    """By measure, then by method."""
    disagreements: tuple[tuple[Answer, Answer], ...]


_DIAGRAM = (blocks.availability, blocks.mean_availability, lifetime.reliability)
_MARKOV = (measures.availability, measures.mean_availability, measures.reliability)


def compare(
    system: System,
    t: float,
    *,
    runs: int = 10_000,
    seed: int = 0,
    times: Sequence[float] | Floats = (),
    exact_states: int = MAX_MARKOV_STATES,
    exact_seconds: float = math.inf,
) -> Comparison:
    """Every measure at t (infinity: the long run) by every method.

    The simulation is the one over `times`, if they include t, so that a caller's curves can share it.
    The Markov method gets at most `exact_states` states a chain, and `exact_seconds` in all.
    """
    simulated = _simulated(system, t, runs, seed, np.asarray(times if t in times else [t], dtype=np.float64))
    diagram = [
        _computed(Method.BLOCK_DIAGRAM, measure, solve, system, t)
        for measure, solve in zip(Measure, _DIAGRAM, strict=True)
    ]
    # The fault tree is the dual of the block diagram: one decision diagram answers for both.
    tree = [replace(answer, method=Method.FAULT_TREE) for answer in diagram]
    markov = _exact(system, t, exact_states, min(exact_seconds, 0.9 * seconds_left()))
    by_measure = list(zip(diagram, tree, markov, simulated, strict=True))
    pairs = [pair for answers in by_measure for pair in itertools.combinations(answers, 2)]
    return Comparison(tuple(itertools.chain(*by_measure)), tuple(pair for pair in pairs if disagree(*pair)))


def assumptions_of(system: System, method: Method, measure: Measure) -> tuple[Assumption, ...]:
    """Only those that can change this measure of this system."""
    if method in (Method.MARKOV, Method.SIMULATION):
        return ()
    typed, needed = with_common_cause_blocks(system).components, simplified(system)
    fatal, found = set(fatal_rows(needed)), set()
    for index in needed.logic.leaves:
        before, row = typed[index], needed.components[index]
        never_wakes = (row.life, row.use, row.degradation_rate) != (
            before.life,
            before.use,
            before.degradation_rate,
        )
        never_supplied = before.stock is not None and before.is_restored and not row.is_restored
        applies = {
            Assumption.DORMANT_UNITS_RUN: row.can_be_dormant or never_wakes,
            Assumption.NO_START_FAILURE: row.can_be_dormant and row.start_failure > 0,
            Assumption.NO_SWITCH_TIME: row.can_be_dormant and row.switch_time is not None,
        }
        if measure is Measure.RELIABILITY:
            applies[Assumption.NO_REPAIR] = row.is_restored and index not in fatal
        else:
            applies[Assumption.UNLIMITED_SPARES] = row.stock is not None or never_supplied
            applies[Assumption.UNLIMITED_REPAIRERS] = row.crew is not None
        found |= {assumption for assumption, holds in applies.items() if holds}
    return tuple(assumption for assumption in Assumption if assumption in found)


def disagree(one: Answer, other: Answer) -> bool:
    """Both answer the same question, and differ by more than rounding and chance can explain."""
    if one.value is None or other.value is None or one.assumptions != other.assumptions:
        return False
    on_bad_side = one.value > 0.5
    (low, high), (other_low, other_high) = _plausible(one, on_bad_side), _plausible(other, on_bad_side)
    return low > other_high or other_low > high


def _plausible(answer: Answer, on_bad_side: bool) -> tuple[float, float]:
    if on_bad_side:
        value, low, high = answer.complement or 0.0, answer.complement_low, answer.complement_high
    else:
        value, low, high = answer.value or 0.0, answer.low, answer.high
    below, above = (0.0, 0.0) if low is None or high is None else (value - low, high - value)
    rounding = _EXACT_TOLERANCE * value + 1e-40
    unseen = _UNSEEN_HISTORIES / answer.runs if answer.runs else 0.0
    return value - _WIDENING * below - rounding, value + max(_WIDENING * above, above + unseen) + rounding


def _computed(
    method: Method, measure: Measure, solve: Callable[[System, Floats], Floats], system: System, t: float
) -> Answer:
    answer = Answer(method, measure, assumptions_of(system, method, measure))
    try:
        good, bad = solve(system, np.array([t]))[:, 0].tolist()
    except TimeLimitError:
        raise
    except InputError as error:
        return replace(answer, refusal=str(error))
    return replace(answer, value=good, complement=bad)


def _exact(system: System, t: float, states: int, seconds: float) -> list[Answer]:
    answers = []
    try:
        with effort(states, seconds):
            for measure, solve in zip(Measure, _MARKOV, strict=True):
                answers.append(_computed(Method.MARKOV, measure, solve, system, t))
    except TimeLimitError:
        raise
    except InputError as error:
        answers += [
            Answer(Method.MARKOV, measure, refusal=str(error)) for measure in list(Measure)[len(answers) :]
        ]
    return answers


def _simulated(system: System, t: float, runs: int, seed: int, times: Floats) -> list[Answer]:
    from sdfxl.engines.simulation.measures import simulate

    try:
        if t == math.inf:
            raise InputError("a simulation has no long run; give a time")
        with effort(seconds=0.5 * seconds_left()):
            outcome = simulate(system, times, runs, seed)
    except TimeLimitError:
        raise
    except InputError as error:
        return [Answer(Method.SIMULATION, measure, refusal=str(error)) for measure in Measure]
    return _answers_of(outcome, int(np.flatnonzero(times == t)[0]))


def _answers_of(outcome: Outcome, index: int) -> list[Answer]:
    sides = (
        (outcome.availability, outcome.unavailability),
        (outcome.mean_availability, outcome.mean_unavailability),
        (outcome.reliability, outcome.unreliability),
    )
    answers = []
    for measure, (good, bad) in zip(Measure, sides, strict=True):
        value, low, high = (float(each[index]) for each in good)
        complement, bad_low, bad_high = (float(each[index]) for each in bad)
        numbers = (value, complement, low, high, bad_low, bad_high)
        answers.append(Answer(Method.SIMULATION, measure, (), *numbers, outcome.runs))
    return answers
