"""Nothing that a refusal or an interrupt leaves behind changes a later answer."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sdfxl import InputError, LimitError
from sdfxl.engines.exact.budget import budget
from sdfxl.engines.exact.export import named_chain
from sdfxl.engines.markov import uniformisation
from sdfxl.engines.markov.solve import CTMC
from sdfxl.functions import SYSTEM_MEAN_AVAIL, SYSTEM_UNAVAIL
from sdfxl.messages import translated
from tests.chains.reference import Units
from tests.exact.random_tables import system_from, table_of

UNITS = Units(1e-4 * (1 + np.arange(9)), 0.05 + 0.01 * np.arange(9))
TIMES = [3.0, 300.0, 3e4, 3e6]
SHOP = {"MTTF": 1000, "MTTR": 10, "Crew": "Shop", "Crew size": 1}


def chain():
    return CTMC(UNITS.rates, UNITS.start, np.minimum(UNITS.failed_count, 2))


def expected(t):
    return np.bincount(np.minimum(UNITS.failed_count, 2), UNITS.at(t))


def test_tests_with_no_common_cycle_are_refused_every_time():
    table = table_of({"Name": "A", "Test every": 100} | SHOP, {"Name": "B", "Test every": 100 * np.pi} | SHOP)
    for _ in range(2):
        with pytest.raises(InputError, match="no common cycle"):
            SYSTEM_UNAVAIL(table, "A+B")


@pytest.mark.parametrize("at", [1, 7, 30, 45])
def test_an_interrupted_uniformisation_is_not_resumed(at, monkeypatch):
    ctmc, calls = chain(), itertools.count()

    def interrupt():
        if next(calls) == at:
            raise KeyboardInterrupt

    monkeypatch.setattr(uniformisation, "check_time", interrupt)
    with pytest.raises(KeyboardInterrupt):
        ctmc.at(TIMES)
    assert_allclose(ctmc.at(TIMES), [expected(t) for t in TIMES], rtol=1e-9)


def test_threads_share_a_large_chain():
    ctmc = chain()
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda t: ctmc.at([t])[0], TIMES * 3))
    assert_allclose(answers, [expected(t) for t in TIMES * 3], rtol=1e-9)


def test_a_remembered_chain_still_heeds_a_smaller_budget():
    system = system_from("A+B", {"Name": "A"} | SHOP, {"Name": "B"} | SHOP | {"MTTF": 700})
    assert translated(named_chain(system).chain.states[1], "fr") == "A en réparation"
    with budget(states=3), pytest.raises(LimitError, match="3 states"):
        named_chain(system)


@pytest.mark.parametrize("period", [None, 70])
def test_a_mean_over_millions_of_tests_skips_whole_cycles(period):
    rows = [{"Name": "A", "Test every": 30} | SHOP, {"Name": "B", "Test every": 70} | SHOP]
    table = table_of(*rows, {"Name": "C", "MTTF": 5000, "MTTR": 8, "Test every": period})
    short, long, limit = SYSTEM_MEAN_AVAIL(table, "(A+B)*C", [[210e2, 210e7, "∞"]])[0]
    # What the first cycles gain over the long run is the same for every later whole number of cycles.
    assert (long - limit) * 1e5 == pytest.approx(short - limit, rel=1e-2)
