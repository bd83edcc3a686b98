import pytest

from sdfxl import InputError, LimitError
from sdfxl.engines.exact import reachability, truncation
from sdfxl.engines.exact.budget import budget
from sdfxl.engines.exact.encode import encode
from sdfxl.engines.exact.groups import influences
from sdfxl.engines.exact.simplify import simplified
from sdfxl.engines.exact.size import surely_exceeds
from sdfxl.engines.exact.symmetry import twin_rows
from sdfxl.functions import SYSTEM_AVAIL, SYSTEM_MTTF, SYSTEM_SUMMARY
from sdfxl.functions.arguments import system_of
from sdfxl.limits import TimeLimitError, time_limit
from tests.exact import values
from tests.exact.random_tables import random_table, system_from, table_of

MAIN = {"Name": "Main", "MTTF": 100, "MTTR": 10}
BACKUP = MAIN | {"Name": "Backup", "Off when": "Main"}


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"Shape": 2}, ""),
        ({"MTTR": None, "Repair law": "FIXED(5)"}, "Repair law"),
        ({"Switch time": "FIXED(1)"}, "Switch time"),
        ({"Spares": 1, "TAT": "UNIFORM(1; 9)"}, "TAT"),
    ],
)
@pytest.mark.parametrize(
    ("function", "way_out"),
    [(SYSTEM_AVAIL, "MC_AVAIL"), (SYSTEM_MTTF, "MC_MTTF"), (SYSTEM_SUMMARY, "MC_SUMMARY")],
)
def test_a_law_that_no_chain_holds_is_named(function, way_out, cells, column):
    with pytest.raises(InputError, match=rf"row 3 \(Backup\), column {column or 'Shape'}.*{way_out}"):
        function(table_of(MAIN, BACKUP | cells), "Main+Backup")


def test_standbys_that_wake_at_different_failures_are_not_taken_for_a_line():
    conditions = {"A": None, "B": None, "C": "A*B", "D": "KOFN(2;A;B;C)"}
    rows = [{"Name": name, "MTTF": 100, "Shape": 2, "Off when": off} for name, off in conditions.items()]
    with pytest.raises(InputError, match="MC_MTTF"):
        SYSTEM_MTTF(table_of(*rows), "KOFN(2;A;B;C;D)")


@pytest.mark.parametrize(
    ("function", "cells"),
    [
        (SYSTEM_AVAIL, lambda i: {"Crew": "Shop", "Crew size": 1}),
        (SYSTEM_AVAIL, lambda i: {"Stock": "Store", "Spares": 1, "TAT": 50}),
        (SYSTEM_AVAIL, lambda i: {"Off when": f"U{i - 1}" if i else None}),
        (SYSTEM_MTTF, lambda i: {}),
    ],
)
def test_too_many_likely_states_are_refused_with_no_search_of_the_whole(function, cells, monkeypatch):
    monkeypatch.setattr(truncation, "MOST_EDGES", 20_000)
    monkeypatch.delattr(reachability.Explorer, "whole")
    table = table_of(*({"Name": f"U{i}", "MTTF": 100 + i, "MTTR": 5} | cells(i) for i in range(30)))
    with pytest.raises(LimitError, match=r"U0, U1.*5,000,000 states.*0.1 %.*MC_"):
        function(table, "+".join(f"U{i}" for i in range(30)))


def test_the_group_that_is_too_busy_is_the_one_named(monkeypatch):
    monkeypatch.setattr(truncation, "MOST_EDGES", 20_000)
    rows = [
        {"Name": f"{crew}{i}", "MTTF": life + i, "MTTR": 5, "Crew": crew, "Crew size": 1}
        for crew, life in (("Quiet", 1e6), ("Busy", 100))
        for i in range(12)
    ]
    with pytest.raises(LimitError, match="chain of Busy0"):
        SYSTEM_AVAIL(table_of(*rows))


@pytest.mark.parametrize("until_down", [False, True])
def test_the_early_refusal_never_overcounts(until_down):
    for seed in range(300):
        system = simplified(system_of(*random_table(seed)))
        logic, rows = system.logic, influences(system, system.logic.leaves)
        twins = twin_rows(system, rows)
        encoding = encode(system, twins, logic, [logic.top], until_down)
        states = len(reachability.Explorer(encoding, 10**6).whole().start)
        assert not surely_exceeds(system, twins, states, logic if until_down else None), seed


def test_a_search_stops_at_the_limit_and_may_be_tried_again():
    system = system_from(None, MAIN | {"Count": 3, "Spares": 40, "TAT": 50})
    with budget(states=20), pytest.raises(LimitError, match=r"column Spares.*20 states"):
        values.summary(system)
    assert values.summary(system).availability == pytest.approx((100 / 110) ** 3)


def test_a_chain_that_was_only_counted_at_first_is_whole(monkeypatch):
    system = system_from(None, MAIN | {"Count": 60, "Spares": 50, "TAT": 50})
    whole = reachability.generate(system, [0], system.logic, [0])
    monkeypatch.setattr(reachability, "_EDGES_ON_TRUST", 4000)
    with budget(states=len(whole.start)):
        again = reachability.generate(system, [0], system.logic, [0])
    assert whole.rates.nnz > 8000
    assert (whole.rates != again.rates).nnz == 0


def test_start_failures_without_end_are_refused():
    flipping = {"MTTF": 100, "MTTR": 0, "Start failure": 1}
    rows = [{"Name": name, "Off when": f"~{other}"} | flipping for name, other in ("AB", "BC", "CA")]
    with pytest.raises(InputError, match=r"Start failure.*without end"):
        SYSTEM_AVAIL(table_of(*rows))


def test_a_budget_softens_only_its_own_deadline():
    with pytest.raises(LimitError) as caught, budget(seconds=-1):
        values.mttf(system_from("Main+Backup", MAIN, BACKUP | {"MTTF": 71}))
    assert not isinstance(caught.value, TimeLimitError)
    with pytest.raises(TimeLimitError), time_limit(-1), budget(seconds=100):
        values.mttf(system_from("Main+Backup", MAIN, BACKUP | {"MTTF": 72}))
