"""What drives the result: shares of downtime where units depend on each other, and else criticality."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from sdfxl.workbook.report.results import Causes, Kind
from sdfxl.workbook.report.sections import Amount, Line, Section, Share, filled
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.text import shortened

_CAUSES = {
    "repair": "In repair",
    "spare": "Waiting for a spare",
    "crew": "Waiting for a repairer",
    "hidden": "Failed, not yet noticed",
    "other": "Switching, or never repaired",
}
_REMEDIES = {
    "spare": "{share} % of the downtime is spent waiting for a spare ({name}): hold more of them, or "
    "shorten their turnaround time.",
    "crew": "{share} % of the downtime is spent waiting for a repairer ({name}): add one.",
    "repair": "{share} % of the downtime is the repair of {name}: shorten it, or add redundancy there.",
    "hidden": "{share} % of the downtime is {name} failed and unnoticed: test it more often.",
    "other": "{share} % of the downtime is {name} switching or left failed: restore it sooner, or add "
    "redundancy there.",
}
_LEAST_SHARE = 0.0005
_MOST_ADVICE = 2


def drivers(wording: Wording, most: int) -> list[Section]:
    results, tr = wording.results, wording.tr
    if results.downtime:
        return [_main_causes(wording, results.downtime, most)]
    title = wording.ranked(tr("What drives the result"))
    return [_criticality(wording, most)._replace(title=title), _cut_sets(wording, most)]


def in_full(wording: Wording, most: int) -> list[Section]:
    causes = wording.results.downtime
    ranking = _downtime_by_cause(wording, causes, most) if causes else _criticality(wording, most)
    return filled([ranking, *pools(wording, most), _cut_sets(wording, most)])


def _main_causes(wording: Wording, causes: Causes, most: int) -> Section:
    tr, rows = wording.tr, []
    for name, each in _largest(wording, causes, most):
        cause = max(_CAUSES, key=each._asdict().__getitem__)
        part = tr("{value} %", value=round(100 * getattr(each, cause) / each.share))
        rows.append((name, Share(each.share), f"{tr(_CAUSES[cause])} ({part})"))
    header = tr("Component"), tr("Share of downtime"), tr("Main cause")
    lines = [Line(" ".join(_advice(wording, causes)), is_bold=True)]
    # Production is also lost while the system is up.
    title = "Causes of downtime" if wording.results.chapter_data("production") else "What drives the result"
    return Section(tr(title), header, rows, lines, spans=(3, 1, 2))


def _largest(wording: Wording, causes: Causes, most: int) -> list[tuple[str, Any]]:
    """Each share, with its name and label."""
    system = wording.results.sources.system
    labels: dict[int | None, str] = dict(enumerate(row.label for row in system.components)) if system else {}
    shares = [each for each in causes.shares[:most] if each.share >= _LEAST_SHARE]
    return [(_named(wording.tr.show(each.name), labels.get(each.row, "")), each) for each in shares]


def _downtime_by_cause(wording: Wording, causes: Causes, most: int) -> Section:
    """The four largest causes have a column each; the fifth is what is left of the total."""
    tr, shares = wording.tr, _largest(wording, causes, most)
    totals = Counter({cause: sum(getattr(each, cause) for _, each in shares) for cause in _CAUSES})
    seen = [cause for cause, total in totals.most_common(4) if total]
    header = [tr("Component"), tr("Share of downtime"), *(tr(_CAUSES[cause]) for cause in seen)]
    rows = [[name, *(Share(getattr(each, part)) for part in ("share", *seen))] for name, each in shares]
    note = tr(
        "From {runs} simulated histories of {time}. While the system is down, its time is shared equally "
        "among the failed rows that keep it down.",
        runs=causes.runs,
        time=wording.duration(float(f"{causes.end:.6g}")),
    )
    return Section(tr("Causes of downtime"), header, rows, [Line(note)])


def pools(wording: Wording, most: int) -> list[Section]:
    """The stocks and crews of the simulation, the longest waits first."""
    tr, details = wording.tr, wording.results.details
    if details is None:
        return []
    header = tr("Name"), tr("Demands in the mission"), wording.timed(tr("Mean wait"))
    out = tr("Probability that a demand waits"), tr("Probability of a stock-out in the mission")

    def rows(found: list[Any], *shares: str) -> Iterator[list[Any]]:
        for each in sorted(found, key=lambda each: -each.mean_wait)[:most]:
            waits = Amount(each.demands, 3), Amount(each.mean_wait, 3)
            yield [each.name, *waits, *(Share(getattr(each, share)) for share in shares)]

    stocks, crews = [*rows(details.stocks, "stock_out", "any_stock_out")], [*rows(details.crews, "load")]
    return [Section(tr("Stocks"), header + out, stocks), Section(tr("Crews"), (*header, tr("Load")), crews)]


def _criticality(wording: Wording, most: int) -> Section:
    results, tr = wording.results, wording.tr
    found = [each for each in results.importance[:most] if each.criticality > 0]
    rows = [(_named(tr.show(each.name), tr.show(each.label)), Share(each.criticality)) for each in found]
    subject = tr("Event") if results.kind is Kind.FAULT_TREE else tr("Component")
    note = (
        "Criticality is the share of the probability of failure that would vanish if the item never failed."
    )
    lines = [_with_caveat(wording, tr(note))] if rows else []
    return Section(wording.ranked(tr("Most critical rows")), (subject, tr("Criticality")), rows, lines)


def _cut_sets(wording: Wording, most: int) -> Section:
    tr, found = wording.tr, wording.results.cut_sets
    if found is None or not found.most_probable:
        return Section("")
    rows = [(shortened(wording.cut_set(names), 150), value) for names, value in found.most_probable[:most]]
    total = tr("Minimal cut sets in all: {count}.", count=wording.count(found.total))
    title, header = wording.ranked(tr("Most probable cut sets")), (tr("Set"), tr("Probability"))
    return Section(title, header, rows, [_with_caveat(wording, total)])


def _with_caveat(wording: Wording, note: str) -> Line:
    text = "This ranking makes the assumptions of the block diagram: {assumptions}."
    caveat = wording.tr(text, assumptions=wording.clauses(wording.assumed))
    return Line(f"{note} {caveat}" if wording.assumed else note)


def _named(name: str, label: str) -> str:
    return shortened(f"{name} ({label})" if label else name, 90)


def _advice(wording: Wording, causes: Causes) -> Iterator[str]:
    """Waits are summed by stock or crew, since that is what one would change."""
    system = wording.results.sources.system
    assert system is not None
    totals: Counter[tuple[str, str]] = Counter()
    for each in causes.shares:
        row = None if each.row is None else system.components[each.row]
        names = dict.fromkeys(_CAUSES, wording.tr.show(each.name))
        if row and row.stock is not None:
            names["spare"] = system.stocks[row.stock].name
        if row and row.crew is not None:
            names["crew"] = system.crews[row.crew].name
        for cause, name in names.items():
            totals[cause, name] += getattr(each, cause)
    largest = totals.most_common(_MOST_ADVICE)
    for (cause, name), share in largest:
        if share >= largest[0][1] / 2:
            yield wording.tr(_REMEDIES[cause], name=shortened(name, 60), share=round(100 * share))
