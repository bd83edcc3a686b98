import json
import math
import time

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

from sdfxl import InputError, LimitError
from sdfxl.engines.analysis.comparison import METHODS
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.rare import RARE
from sdfxl.engines.analysis.simulation import SIMULATION
from sdfxl.engines.exact import measures
from sdfxl.functions import SYSTEM_COMPARE
from sdfxl.limits import check_time
from sdfxl.workbook.language import Language
from sdfxl.workbook.report import systems
from sdfxl.workbook.report.analysis import Request, analyse
from sdfxl.workbook.report.results import Kind, Results, as_json_text
from sdfxl.workbook.report.sections import Tone
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.report.times import curve_times
from sdfxl.workbook.report.watcher import Watcher
from tests.report.studies import (
    BOTH_VALVES,
    EVENTS,
    GATES,
    LIVES,
    MOTORS,
    MOTORS_LOGIC,
    PAIR_CHAIN,
    STUDIES,
    TESTED_VALVES,
    settings,
    workbook,
)


def lines(results, tone):
    sections = Summary(results, Language()).sections()
    return [line.text for section in sections for line in section.lines if line.tone is tone]


def test_the_methods_are_those_of_system_compare(results_of):
    results = results_of("architecture", runs="10000")
    compared = SYSTEM_COMPARE(MOTORS, MOTORS_LOGIC, 10_000)[1:]
    rows = [row for row in compared if row[0] != "Fault tree" and row[1] in set(Measure)]
    assert len(rows) == 9
    for method, measure, value, low, high, assumptions in rows:
        figure = results.figure(Measure(measure), next(each for each in METHODS if each.name == method))
        assert (figure.value, figure.low or 0, figure.high or 0) == pytest.approx(
            (value, low or 0, high or 0), rel=1e-9
        )
        assert all(text.lower() in assumptions.lower() for text in figure.assumptions)
    assert {figure.method for figure in results.answer} == {MARKOV}
    assert not results.disagreements and not results.omitted


def test_units_never_repaired_follow_the_closed_form(results_of):
    results = results_of("not repaired")
    t = np.array(results.times)
    curve = next(each for each in results.curves if each.measure is Measure.UNRELIABILITY)
    assert curve.values == pytest.approx(np.expm1(-0.001 * t) * np.expm1(-0.002 * t))
    assert [figure.measure for figure in results.answer] == [Measure.RELIABILITY, Measure.MTTF]
    assert results.answer[1].value == pytest.approx(1000 + 500 - 1000 / 3)


def test_a_fixed_tree_gives_its_top_gates_cut_sets_and_importance(results_of):
    results, top = results_of("fixed"), 1 - 0.98 * 0.99
    assert (results.kind, results.runs) == (Kind.FAULT_TREE, None)
    assert results.answer[0].value == results.blocks["Top"] == pytest.approx(top)
    assert results.cut_sets == (2, [(("A", "B"), pytest.approx(0.02)), (("C",), pytest.approx(0.01))])
    assert [(each.name, each.criticality) for each in results.importance] == [
        ("A", pytest.approx(0.02 * 0.99 / top)),
        ("B", pytest.approx(0.02 * 0.99 / top)),
        ("C", pytest.approx(0.01 * 0.98 / top)),
    ]


@pytest.mark.parametrize(("period", "sil"), [(876, 4), (8760, 3), (43_800, 2), (175_200, 1), (876_000, 0)])
@pytest.mark.parametrize("timed", [True, False])
def test_pfd_avg_and_its_band_follow_the_closed_form(results_of, period, sil, timed):
    valves = [TESTED_VALVES[0], *([name, 2e-6, period] for name in ("V1", "V2"))]
    results = results_of([valves, BOTH_VALVES], time=str(2 * period) if timed else None, runs="100")
    x = 2e-6 * period
    assert results.safety.pfd_avg.value == pytest.approx(
        1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x)
    )
    assert results.safety.sil == sil


@pytest.mark.parametrize(("time", "is_warned"), [("100", True), ("8760", False), (None, False)])
@pytest.mark.parametrize("language", ["en", "fr"])
def test_a_mission_shorter_than_the_test_interval_gets_a_warning(results_of, time, is_warned, language):
    results, tr = results_of([TESTED_VALVES, BOTH_VALVES], time=time, runs="100"), Language(language)
    answer = Summary(results, tr).sections()[0]
    assert any("optimist" in line.text for line in answer.lines) == is_warned
    assert not tr.missing


def test_a_curve_has_both_sides_of_every_test(results_of):
    results = results_of("tested")
    curve = next(each for each in results.curves if each.measure is Measure.UNAVAILABILITY)
    at_test = results.times.index(8760)
    assert curve.values[at_test] == pytest.approx(math.expm1(-2e-6 * 8760) ** 2)
    assert curve.values[at_test + 1] < 1e-12


def test_too_many_tests_to_draw_leave_only_the_curves_that_cannot_mislead(results_of):
    assert curve_times(1000, [(1, 1)])[1]
    results = results_of("tested", time=str(8760 * 80), runs="100")
    assert results.best(Measure.UNAVAILABILITY)
    assert {curve.measure for curve in results.curves}.isdisjoint(
        {Measure.AVAILABILITY, Measure.UNAVAILABILITY}
    )


def test_few_failed_histories_are_made_good_by_forcing_failures(results_of):
    results = results_of("tested")
    exact, forced = (results.figure(Measure.MEAN_UNAVAILABILITY, method) for method in (MARKOV, RARE))
    assert results.failed_runs < 5 and not results.disagreements and not lines(results, Tone.CAUTION)
    assert forced.value == pytest.approx(exact.value, rel=0.12) and len(lines(results, Tone.GOOD)) == 1


def test_failures_that_cannot_be_forced_give_a_caution_and_no_claim_of_agreement(results_of):
    results = results_of([[["Name", "Rate"], ["A", 1e-9], ["B", 1]]], logic="A + B * ~B", time="1", runs="50")
    assert any("simulated values are rough" in text for text in lines(results, Tone.CAUTION))
    assert not lines(results, Tone.GOOD) and results.omitted[-1].method == RARE


def test_a_report_on_phases_does_not_warn_of_rows_that_only_they_use(results_of):
    rows, blocks = (
        [["Name", "Rate"], *([name, 0.01] for name in "ABCD")],
        [["Name", "Logic"], ["Pair", "A+B"]],
    )
    results = results_of(
        [rows, blocks, [["Phase", "Duration", "Logic"], ["Out", 1, "Pair"], ["Back", 2, "C"]]]
    )
    assert [each.message for each in results.warnings if "never uses" in each.message] == [
        "the logic never uses 'D'"
    ]


def test_with_no_mission_time_only_what_needs_none_is_given(results_of):
    results = results_of("no time")
    assert [figure.measure for figure in results.answer] == [Measure.LONG_RUN_AVAILABILITY, Measure.MTTF]
    assert results.ranked_at == math.inf and results.cut_sets.total == 4 and results.markov
    assert not (results.curves or results.runs or results.history)


def test_units_never_repaired_are_ranked_at_the_mean_life_when_there_is_no_mission(results_of):
    results = results_of([[["Name", "Rate"], ["A", 0.001], ["B", 0.003]]])
    assert results.ranked_at == pytest.approx(250) and results.importance[0].name == "B"


def test_an_availability_that_would_read_as_one_is_answered_by_its_complement(results_of):
    rows = [["Name", "MTTF", "MTTR"], ["A", 1e9, 1], ["B", 1e9, 1]]
    first = results_of([rows], logic="A+B").answer[0]
    assert (first.measure, first.value * 1e18) == (Measure.LONG_RUN_UNAVAILABILITY, pytest.approx(1))


def test_a_mission_of_no_length_is_answered(results_of):
    results = results_of("architecture", time="0")
    assert results.best(Measure.RELIABILITY).value == 1 and not results.curves


def test_a_method_that_refuses_is_stated_once_and_another_answers(results_of):
    results = results_of("wearing")
    assert {each.method for each in results.omitted} == {MARKOV} and len(results.omitted) == 2
    assert "WEIBULL" in results.omitted[0].reason and "cell B2" in results.omitted[0].place
    assert "MC_" not in as_json_text(results)
    by_method = {figure.measure: (figure.method, bool(figure.assumptions)) for figure in results.answer}
    assert by_method[Measure.MEAN_AVAILABILITY] == by_method[Measure.MTTF] == (SIMULATION, False)
    assert by_method[Measure.LONG_RUN_AVAILABILITY] == (SIMULATION, False)
    assert any("Colour" in remark.message for remark in results.warnings)


def test_many_warnings_of_one_kind_do_not_hide_another(results_of):
    rows = [["Name", "Probability"], *([f"U{n}", 0.1] for n in range(20))]
    shown = lines(results_of([rows], logic="U0 * ~U1"), Tone.CAUTION)
    assert len(shown) == 5 and "never uses 'U2'" in shown[0] and "NOT or XOR" in shown[1]


def endless(*_):
    while True:
        time.sleep(0.005)
        check_time()


def test_a_slow_step_is_left_out_with_the_work_that_is_like_it():
    results = Results("f", "m", Kind.ARCHITECTURE, "en", [])
    steps = Steps(results, Watcher(), 0.02)
    assert steps.attempt(Measure.RELIABILITY, endless, MARKOV) is None
    assert steps.attempt(Measure.MTTF, lambda: 1, MARKOV) is None
    assert steps.attempt(Measure.MTTF, lambda: 2, SIMULATION) == 2
    assert steps.attempt(Measure.AVAILABILITY, lambda: 3, MARKOV) == 3
    assert results.omitted == [
        (["Reliability", "MTTF"], MARKOV, "", "it takes more than 0.02 s; --time-limit allows more")
    ]


def test_time_spent_compiling_does_not_count():
    watcher = Watcher()

    def compiles_at_first():
        if not watcher.compilations:
            watcher.compilations += 1
            endless()
        return "done"

    assert (
        Steps(Results("f", "m", Kind.ARCHITECTURE, "en", []), watcher, 0.02).attempt("x", compiles_at_first)
        == "done"
    )


def too_large(*_):
    raise LimitError("the decision diagram is too large")


def test_a_tree_past_the_budget_is_simulated(results_of, monkeypatch):
    monkeypatch.setattr(systems, "bdd_of", too_large)
    results = results_of("fixed")
    (top,) = results.answer
    assert top.method == SIMULATION and top.low < 0.0298 < top.high
    assert results.omitted[0].reason == "the decision diagram is too large"


def test_a_simulation_that_saw_no_failure_answers_with_a_bound(results_of, monkeypatch):
    monkeypatch.setattr(systems, "bdd_of", too_large)
    results = results_of([[["Event", "Probability"], ["A", 1e-12]], [GATES[0], ["Top", "OR", "A"]]])
    assert Summary(results, Language()).sections()[0].rows[0][1] == f"≤ {1 - 0.025 ** (1 / 10_000):.3E}"


def test_no_answer_at_all_is_a_refusal(results_of, monkeypatch):
    monkeypatch.setattr(systems, "bdd_of", too_large)
    with pytest.raises(LimitError, match="too large"):
        results_of([[["Name", "Rate"], ["A", 0]]])


def test_methods_that_should_agree_and_do_not_raise_the_alarm(results_of, monkeypatch):
    right = measures.mean_availability

    def tripled(system, times):
        found = right(system, times)
        return found._replace(value=np.array([1 - 3 * found.value[1], 3 * found.value[1]]))

    assert lines(results_of("architecture", runs="20000"), Tone.GOOD)
    monkeypatch.setattr(measures, "mean_availability", tripled)
    results = results_of("architecture", runs="20000")
    assert [each[:2] for each in results.disagreements] == [("Mean availability", (MARKOV, SIMULATION))]
    assert len(lines(results, Tone.ALARM)) == 1 and not lines(results, Tone.GOOD)


def test_the_history_shown_has_a_failure_and_says_that_it_was_chosen(results_of):
    results = results_of("architecture", time="100000")
    assert results.history.number > 1 and not all(event.system_up for event in results.history.events)
    assert [lane.name for lane in results.sources.lanes] == ["System", "E1", "E2", "E3", "M"]


def test_a_chain_too_large_to_show_gives_way_to_its_weakest_part(results_of):
    rows = [["Name", "MTTF", "MTTR"], *([f"U{n}", 1000 + n, 10] for n in range(14)), ["Weak", 100, 10]]
    model = results_of([rows]).markov
    assert model.part == ["Weak"] and [state.long_run for state in model.states] == pytest.approx(
        [10 / 11, 1 / 11]
    )


def test_a_large_chain_keeps_its_likeliest_states_up_and_down(results_of):
    steps = [(f"S{n}", f"S{n + 1}") for n in range(99)]
    ladder = [["From", "To", "Rate"], *([a, b, 1] for a, b in steps), *([b, a, 2] for a, b in steps)]
    model = results_of([ladder, settings(Up_states="; ".join(f"S{n}" for n in range(90)))]).markov
    assert model.state_count == 100
    assert [state.name for state in model.states] == [f"S{n}" for n in [*range(54), *range(90, 100)]]
    assert model.states[-1].long_run == pytest.approx(0.5**100)


def test_a_typed_chain_follows_the_matrix_exponential(results_of):
    results = results_of("chain")
    rates = np.array([[-0.002, 0.002, 0], [0.1, -0.101, 0.001], [0, 0.1, -0.1]])
    assert [state.at_mission_time for state in results.markov.states] == pytest.approx(expm(1000 * rates)[0])
    assert results.best(Measure.RELIABILITY).value == pytest.approx(expm(1000 * rates[:2, :2])[0].sum())
    assert results.best(Measure.MTTF).value == pytest.approx(51_500)


def test_inspections_of_a_chain_are_honoured(results_of):
    tables = [
        [["From", "To", "Rate"], ["OK", "Stuck", 0.001]],
        [["From", "To", "Probability"], ["Stuck", "OK", 1]],
    ]
    results = results_of([*tables, settings(Up_states="OK", Period=100, Mission_time=300)])
    assert results.best(Measure.MEAN_AVAILABILITY).value == pytest.approx(-math.expm1(-0.1) / 0.1)


def test_life_data_are_ranked_and_match_scipy(results_of):
    fits = results_of("lives").lives.fits
    assert [fit.aicc for fit in fits] == sorted(fit.aicc for fit in fits) and len(fits) == 5
    ages = stats.CensoredData.right_censored([row[0] for row in LIVES[1:]], [not row[1] for row in LIVES[1:]])
    shape, _, scale = stats.weibull_min.fit(ages, floc=0)
    weibull = next(fit.estimates for fit in fits if fit.family == "weibull")
    assert (weibull["shape"].value, weibull["scale"].value) == pytest.approx((shape, scale), rel=1e-4)
    assert weibull["Reliability"].value == pytest.approx(math.exp(-((500 / scale) ** shape)), rel=1e-4)


def test_the_first_model_is_analysed_unless_another_is_named(tmp_path):
    path = workbook(tmp_path / "all.xlsx", Tree=[EVENTS, GATES], Données=[LIVES], Chain=[PAIR_CHAIN])
    first = analyse(Request(path))
    assert (first.model, first.other_models) == ("Tree", ["Chain", "Données"])
    assert analyse(Request(path, sheet="DONNÉES")).kind is Kind.LIFE_DATA
    with pytest.raises(InputError, match="did you mean 'Chain'"):
        analyse(Request(path, sheet="Chian"))


def test_options_override_the_settings(results_of):
    tables = [MOTORS, settings(Logic=MOTORS_LOGIC, Mission_time=10, Runs=50, Seed=7, Language="fr")]
    plain = results_of(tables)
    assert (plain.mission_time, plain.runs, plain.seed, plain.language) == (10, 50, 7, "fr")
    flagged = results_of(tables, time="1 year", runs="1e2", seed="0", language="en", logic="M")
    assert (flagged.mission_time, flagged.runs, flagged.seed, flagged.language) == (8760, 100, 0, "en")
    assert flagged.cut_sets.total == 1


@pytest.mark.parametrize("study", STUDIES)
def test_json_is_strict_and_the_same_every_time(tmp_path, study):
    request = Request(workbook(tmp_path / "study.xlsx", Model=STUDIES[study]))
    text = as_json_text(analyse(request))
    assert text.isascii() and text == as_json_text(analyse(request))
    parsed = json.loads(text, parse_constant=pytest.fail)
    assert parsed["file"] == "study.xlsx" and "sources" not in parsed


def test_json_spells_infinity(results_of):
    parsed = json.loads(as_json_text(results_of([[["Name", "Rate"], ["A", 0]]])))
    assert parsed["answer"] == [
        {
            "measure": "MTTF",
            "method": "Block diagram",
            "value": "Infinity",
            "low": None,
            "high": None,
            "assumptions": [],
        }
    ]
