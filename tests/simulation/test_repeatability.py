"""The same seed gives the same numbers, however the work is cut up; and cells share their simulations."""

import threading
import tracemalloc

import numpy as np
import pytest

from sdfxl.engines.simulation import cache, measures, settings
from sdfxl.engines.simulation.plan import plan_of
from sdfxl.engines.simulation.runner import Threads, blocks
from sdfxl.engines.simulation.simulator import Job, Simulator
from sdfxl.functions import MC_AVAIL, MC_DETAILS, MC_MEAN_AVAIL, MC_MTTF, MC_RELIABILITY, MC_SUMMARY
from sdfxl.functions.arguments import system_of
from sdfxl.functions.cache import clear_models
from tests.simulation.tables import PLANT, PLANT_LOGIC, table


def afresh(function, *arguments):
    clear_models()
    return function(PLANT, PLANT_LOGIC, *arguments)


@pytest.fixture
def simulations():
    """Counts the simulations that are run to their end."""
    clear_models()
    finished = []
    with settings.reporting_progress(
        lambda done, planned: finished.append(done) if done == planned else None
    ):
        yield finished


@pytest.mark.parametrize("threads", [2, 7])
def test_threads_change_no_digit(threads):
    def results():
        return afresh(MC_SUMMARY, 900, 5003), afresh(MC_DETAILS, 900, 5003), afresh(MC_MTTF, 5003)

    with settings.running_on(Threads(1)):
        alone = results()
    with settings.running_on(Threads(threads)):
        assert results() == alone


def test_slices_change_no_digit():
    job = Job(plan_of(system_of(PLANT, PLANT_LOGIC)), np.array([100.0, 900.0]), seed=4)
    whole, sliced = Simulator(job), Simulator(job)
    whole.run(range(20), lambda: None)
    sliced.run(range(20, 30), lambda: None)
    sliced.load(range(20))
    while sliced.advance(1):
        pass
    for name in ("point", "row_sums", "pool_sums", "peak"):
        assert whole.tables[name].tolist() == sliced.tables[name].tolist()


@pytest.mark.parametrize("function", [MC_RELIABILITY, MC_AVAIL, MC_MEAN_AVAIL])
def test_other_times_in_the_range_change_no_digit(function):
    [[late, alone], [blank, again]] = afresh(function, [[2000, 300], [None, 300]], 3000)
    assert (alone, again, late, blank) == (
        *[afresh(function, 300, 3000)] * 2,
        afresh(function, 2000, 3000),
        "",
    )


def test_stopping_at_the_first_failure_changes_no_digit(monkeypatch):
    whole = afresh(MC_RELIABILITY, [[10, 200, 700]], 3000)
    monkeypatch.setattr(measures, "_is_worth_finishing", lambda job, runs: False)
    assert afresh(MC_RELIABILITY, [[10, 200, 700]], 3000) == whole


def test_reliability_needs_no_events_past_the_first_failure():
    rows = table({"Name": "A", "MTTF": 1, "MTTR": 1})
    assert MC_RELIABILITY(rows, None, [[1, 1e15]]) == [[MC_RELIABILITY(rows, None, 1), 0]]


def test_neighbouring_seeds_share_no_history():
    rows, runs = table({"Name": "A", "MTTF": 1}), 50
    means = np.array([MC_MTTF(rows, None, runs, seed) for seed in range(500)])
    assert abs(np.corrcoef(means[:-1], means[1:])[0, 1]) < 0.15
    assert means.var() * runs == pytest.approx(1, abs=0.25)


def test_blocks_depend_only_on_the_numbers_of_their_histories():
    longer = list(blocks(range(1_000_000)))
    assert [history for block in blocks(range(3000)) for history in block] == list(range(3000))
    assert list(blocks(range(longer[200].start))) == longer[:200]
    assert list(blocks(range(longer[200].start, 1_000_000))) == longer[200:]


def test_cells_that_ask_different_measures_share_one_simulation(simulations):
    MC_RELIABILITY(PLANT, PLANT_LOGIC, [[100, 500]], 2000)
    for function in (MC_AVAIL, MC_MEAN_AVAIL, MC_SUMMARY, MC_DETAILS):
        function(PLANT, PLANT_LOGIC, 500, 2000)
    MC_AVAIL(PLANT, PLANT_LOGIC, 100, 2000)
    assert simulations == [2000]


def test_details_are_never_taken_from_a_longer_simulation():
    alone = afresh(MC_DETAILS, 100, 500)
    afresh(MC_AVAIL, [[100, 500]], 500)
    assert MC_DETAILS(PLANT, PLANT_LOGIC, 100, 500) == alone


def test_old_simulations_are_forgotten(simulations, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 10_000)
    for seed in [*range(10), 9, 0]:
        MC_AVAIL(PLANT, PLANT_LOGIC, 100, 50, seed)
    assert len(simulations) == 11


def test_memory_does_not_grow_with_runs():
    rows = table({"Name": "A", "MTTF": 1})
    MC_AVAIL(rows, None, 1)
    tracemalloc.start()
    MC_AVAIL(rows, None, 1, 5_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000_000


def test_interrupt_stops_every_thread_even_inside_a_long_history():
    def press_control_c(done, planned):
        looks.append(done)
        if len(looks) == 3:
            raise KeyboardInterrupt

    looks, before = [], threading.active_count()
    with settings.reporting_progress(press_control_c), pytest.raises(KeyboardInterrupt):
        MC_AVAIL(table({"Name": "A", "MTTF": 1, "MTTR": 1}), None, 9e7, 100)
    assert looks == [0, 0, 0]
    assert threading.active_count() == before
