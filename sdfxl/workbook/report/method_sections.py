"""The evidence behind the key results: the methods side by side, and what each assumes."""

from collections.abc import Iterator

from sdfxl.engines.analysis.block_diagram import BLOCK_DIAGRAM, BlockDiagram
from sdfxl.engines.analysis.measures import COMPLEMENTS, Measure
from sdfxl.engines.analysis.method import Figure
from sdfxl.engines.analysis.rare import RARE
from sdfxl.workbook.report.results import Kind
from sdfxl.workbook.report.sections import Assumed, Line, Section, Tone
from sdfxl.workbook.report.wording import Wording


def side_by_side(wording: Wording) -> Section:
    """One column for the block diagram, one for exact methods and one for simulations."""
    results, tr = wording.results, wording.tr
    columns: dict[tuple[bool, bool], dict[Measure, Figure]] = {}
    for each in results.figures:
        family = each.method.is_sampled, not isinstance(each.method, BlockDiagram)
        columns.setdefault(family, {}).setdefault(each.measure, each)
    ordered = [columns[family] for family in sorted(columns)]
    is_simulated = any(sampled for sampled, _ in columns)
    header = [tr("Measure"), *(tr(next(iter(column.values())).method.name) for column in ordered)]
    header += [tr("95 % low"), tr("95 % high")] if is_simulated else []
    rows = []
    for measure in Measure:
        if any(figures := [column.get(measure) for column in ordered]):
            last = figures[-1]
            interval = ([last.low, last.high] if last else [None, None]) if is_simulated else []
            values = [each and (Assumed(each.value) if each.assumptions else each.value) for each in figures]
            rows.append([wording.measure(measure), *values, *interval])
    key = [tr("* Under the assumptions below.")] if any(each.assumptions for each in results.figures) else []
    if results.times:
        text = (
            "Means and totals are over the mission; other probabilities are at its end, or in the steady "
            "state."
        )
        key.append(tr(text))
    lines = [*([Line(" ".join(key))] if key else []), *_bounds(wording), *_effect_of_dependencies(wording)]
    title = tr("The methods side by side") if len(ordered) > 1 else tr("All measures")
    exact = {each.measure for each in results.figures if not (each.method.is_sampled or each.assumptions)}
    simulated = {each.measure for each in results.figures if each.method.is_sampled}
    if exact & simulated & set(COMPLEMENTS) and not results.is_roughly_simulated:
        lines += _agreement(wording)
    return Section(title, header, rows, lines)


def forced_failures(wording: Wording) -> Section:
    tr, results, rows = wording.tr, wording.results, []
    for measure, _, value, low, high, _ in results.rare:
        best = results.best(measure)
        exact = None if best is None or best.method.is_sampled else best.value
        rows.append((wording.dated_measure(measure), exact, value, low, high))
    text = (
        "Plain simulation saw a failure in {failed} of {runs} histories, so failures were forced and "
        "weighted."
    )
    lines = [Line(tr(text, failed=results.failed_runs, runs=results.runs))] if rows else []
    if any(row[1] is not None for row in rows):
        lines += _agreement(wording)
    header = [tr(title) for title in ("Measure", "Exact", "Estimate", "95 % low", "95 % high")]
    return Section(tr(RARE.name), header, rows, lines)


def _bounds(wording: Wording) -> Iterator[Line]:
    tr = wording.tr
    errors = [
        f"{wording.measure(measure)} ± {tr.number(max(high - value, value - low), 2)}"
        for measure, method, value, low, high, _ in wording.results.figures
        if not (method.is_sampled or low is None or high is None or measure in COMPLEMENTS)
    ]
    if errors:
        text = "Improbable states are left out of the Markov chains. Estimated error bounds: {errors}."
        yield Line(tr(text, errors=tr("; ").join(errors)))


def _effect_of_dependencies(wording: Wording) -> Iterator[Line]:
    tr, results = wording.tr, wording.results
    repaired = results.best(Measure.LONG_RUN_AVAILABILITY) or results.best(Measure.MEAN_AVAILABILITY)
    measure = repaired.measure if repaired else Measure.RELIABILITY
    simple, exact = results.figure(measure, BLOCK_DIAGRAM), results.best(measure)
    if simple and exact and simple.assumptions and not exact.assumptions:
        text = (
            "{measure}: {exact} with every dependency, against {simple} under the assumptions of "
            "the block diagram."
        )
        numbers = {"exact": tr.number(exact.value, 3), "simple": tr.number(simple.value, 3)}
        yield Line(tr(text, measure=wording.dated_measure(measure), **numbers))


def _agreement(wording: Wording) -> Iterator[Line]:
    if not wording.results.disagreements:
        text = wording.tr("The simulation agrees with the exact values, within what chance explains.")
        yield Line(text, Tone.GOOD)


def assumptions(wording: Wording) -> Section:
    lines: list[Line] = []
    if wording.results.kind is Kind.CHAIN:
        text = "Rates are constant. For reliability and MTTF, a state of weight 0 ends the mission."
    elif not wording.depends_on_time:
        text = (
            "Events are independent, apart from the common causes in the table. A name used twice is one "
            "event, and no cut set is neglected."
        )
    else:
        lines += _dropped(wording)
        text = (
            "Units are new at time 0 unless the table gives a probability, and as new after a repair. They "
            "age whether or not the system is up."
        )
    return Section(wording.tr("Assumptions"), lines=[*lines, Line(wording.tr(text))])


def _dropped(wording: Wording) -> Iterator[Line]:
    tr, figures, usual = wording.tr, wording.results.figures, wording.assumed
    clauses = [wording.clauses(usual)] if usual else []
    if extra := dict.fromkeys(text for each in figures for text in each.assumptions if text not in usual):
        clauses.append(tr("for reliability and MTTF, {assumptions}", assumptions=wording.clauses(extra)))
    if clauses:
        first = figures[0].method
        method = tr("Block diagram and fault tree" if first == BLOCK_DIAGRAM else first.name)
        yield Line(wording.titled(method, tr("; ").join(clauses) + "."))
    assuming = {each.method for each in figures if each.assumptions}
    if whole := dict.fromkeys(tr(each.method.name) for each in figures if each.method not in assuming):
        yield Line(tr("{methods}: every column of the table is honoured.", methods=", ".join(whole)))
