"""Markov chains in a report: one that the user wrote, or the one generated from a component table."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure, both_sides, steady_state
from sdfxl.engines.analysis.method import Figure
from sdfxl.engines.exact.budget import budget
from sdfxl.engines.exact.export import named_chain
from sdfxl.engines.exact.groups import connected, influences, series_nodes, subsystem
from sdfxl.engines.exact.refusals import has_constant_rates
from sdfxl.engines.markov.rewards import WeightedChain
from sdfxl.engines.markov.solve import CTMC
from sdfxl.errors import LimitError
from sdfxl.functions.chains import chain_findings, chain_of, process_of, weighted_chain_of
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import System, expanded
from sdfxl.model.chain import Chain
from sdfxl.tables.cells import Range
from sdfxl.tables.study import FoundChain
from sdfxl.workbook.report.results import MAIN_MEASURES, MarkovModel, Remark, Results, State
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.times import curve_times

MOST_STATES = 64
_MOST_GENERATED = 5000
_SECONDS = 120.0


def analyse_chain(found: FoundChain, steps: Steps) -> None:
    """Fills `steps.results`."""
    results, chain = steps.results, chain_of(found.chain)
    steps.set_unit(chain.unit, found.settings)
    given = {"Rates": found.chain, "Up states": found.up, "Initial state": found.initial}
    given |= {"Period": found.period, "Jumps": found.jumps}
    results.sources.inputs = {name: cells for name, cells in given.items() if cells is not None}
    period = found.settings.time("Period", chain.unit)
    in_unit = None if found.period is None else Range([[period]], found.period.origin)
    process = process_of(found.chain, found.initial, in_unit, found.jumps)
    slips = chain_findings(found.chain, found.initial, found.jumps).warnings
    results.warnings += [Remark(each.place, each.message) for each in slips]
    weights = None
    if found.up is None:
        advice = (
            "no working states are named, so only the probabilities of states are given; add the setting Up "
            "states"
        )
        results.warn(found.chain.origin.label, Message(advice))
    else:
        model = weighted_chain_of(found.chain, found.up, found.initial, in_unit, found.jumps)
        weights = model.weights
        _measure(model, steps, period or None)
    work = partial(_describe, results, chain, weights, process, results.mission_time, [])
    steps.attempt("State probabilities", work, MARKOV, _SECONDS)


def _measure(model: WeightedChain, steps: Steps, period: float | None) -> None:
    results, attempt = steps.results, partial(steps.attempt, method=MARKOV, seconds=_SECONDS)
    solvers = {Measure.LONG_RUN_AVAILABILITY: partial(model.availability, [math.inf])}
    too_many_tests = False
    if results.mission_time is not None:
        times, too_many_tests = curve_times(results.mission_time, [(period, period)] if period else [])
        results.times = times.tolist() if len(times) > 1 else []
        solvers[Measure.MEAN_AVAILABILITY] = partial(model.mean_availability, times)
        solvers[Measure.AVAILABILITY] = partial(model.availability, times[-1:] if too_many_tests else times)
        solvers[Measure.RELIABILITY] = partial(model.reliability, times)
    for measure, solve in solvers.items():
        if (sides := attempt(measure, solve)) is not None:
            steps.add(MARKOV, both_sides(measure, sides))
    is_binary = np.isin(model.weights, (0, 1)).all()
    if is_binary and not period and (summary := attempt(Measure.FREQUENCY, model.summary)):
        steps.add(MARKOV, steady_state(list(summary.values())))
    if (life := attempt(Measure.MTTF, lambda: model.mttf)) is not None:
        results.figures.append(Figure(Measure.MTTF, MARKOV, life))
    results.answer = [figure for measure in MAIN_MEASURES if (figure := results.headline(measure))]


def add_generated_chain(system: System, steps: Steps) -> None:
    """For the reader to see. A matrix of rates holds no dates, no other laws and no uncertain start."""
    rows = influences(system, system.logic.leaves)
    units = [system.components[row] for row in rows]
    beyond = any(unit.test_every or unit.replace_every or unit.probability for unit in units)
    if not beyond and has_constant_rates(system, rows):
        steps.attempt("Markov matrix", partial(_generate, system, steps.results))


def _generate(system: System, results: Results) -> None:
    """That of the whole system or, if it is too large to show, that of its weakest independent part."""
    part = None
    if not (generated := _small_chain(system)) and (part := _weakest_part(system, results)):
        generated = _small_chain(part)
    if generated:
        chain, up = generated
        start = np.zeros(len(chain.states))
        start[0] = 1.0
        names = [row.name for row in part.components] if part else []
        _describe(results, chain, up, CTMC(chain.rates, start), None, names)


def _small_chain(system: System) -> tuple[Chain, Floats] | None:
    with budget(states=_MOST_GENERATED), suppress(LimitError):  # a chain that nobody could read is no loss
        return named_chain(system)
    check_time()
    return None


def _weakest_part(system: System, results: Results) -> System | None:
    """Of the independent parts in series, the one that holds the most critical row."""
    system = expanded(system)
    nodes = series_nodes(system.logic)
    ties = [influences(system, system.logic.rows_under([node])) for node in nodes]
    parts = connected(ties)
    for part in parts if len(parts) > 1 and results.importance else ():
        names = {system.components[row].name for index in part for row in ties[index]}
        if results.importance[0].name in names:
            return subsystem(system, [nodes[index] for index in part])
    return None


def _describe(
    results: Results, chain: Chain, weights: Floats | None, process: CTMC, t: float | None, part: list[str]
) -> None:
    """Of a large chain, keep the first state, the most probable down states and the most probable others."""
    long_run, *at_t = process.at([math.inf] if t is None else [math.inf, t])
    kept = np.arange(len(chain.states))
    if len(kept) > MOST_STATES:
        likeliest = np.argsort(-(at_t[0] if at_t else long_run), kind="stable")
        down = likeliest[weights[likeliest] == 0][: MOST_STATES // 4] if weights is not None else kept[:0]
        chosen = list(dict.fromkeys([0, *down.tolist(), *likeliest[:MOST_STATES].tolist()]))[:MOST_STATES]
        kept = likeliest[np.isin(likeliest, chosen)]
    names = [chain.states[state] for state in kept]
    columns = [
        [None] * len(kept) if each is None else each[kept].tolist()
        for each in (weights, long_run, *(at_t or [None]))
    ]
    rates = chain.rates[kept][:, kept].toarray()
    transitions = [
        (names[start], names[end], float(rates[start, end])) for start, end in np.argwhere(rates > 0)
    ]
    states = list(map(State, names, *columns))
    results.markov = MarkovModel(part, len(chain.states), int(chain.rates.nnz), states, transitions)
    results.sources.chain, results.sources.weights, results.sources.long_run = chain, weights, long_run
