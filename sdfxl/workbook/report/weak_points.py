"""What drives the result: shares of downtime where units depend on each other, and else criticality."""

from collections import Counter
from collections.abc import Iterator

from sdfxl.model import System
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import Causes, Kind
from sdfxl.workbook.report.sections import Amount, Line, Section, Share
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.text import shortened

_CAUSES = {
    "repair": "In repair",
    "spare": "Waiting for a spare",
    "crew": "Waiting for a repairer",
    "hidden": "Failed, not yet noticed",
    "other": "Switching, or never repaired",
}
_LEAST_SHARE = 0.0005
_MOST_ADVICE = 2


def drivers(wording: Wording, most: int) -> list[Section]:
    results, tr = wording.results, wording.tr
    if results.downtime:
        return [_main_causes(wording, results.downtime, most)]
    title = wording.ranked(tr("What drives the result"))
    return [criticality(wording, most)._replace(title=title), cut_sets(wording, most)]


def _main_causes(wording: Wording, causes: Causes, most: int) -> Section:
    tr, system = wording.tr, wording.results.sources.system
    assert system is not None
    rows = []
    for each in (each for each in causes.shares[:most] if each.share >= _LEAST_SHARE):
        cause = max(_CAUSES, key=each._asdict().__getitem__)
        part = tr("{value} %", value=round(100 * getattr(each, cause) / each.share))
        label = "" if each.row is None else system.components[each.row].label
        rows.append((_named(tr.show(each.name), label), Share(each.share), f"{tr(_CAUSES[cause])} ({part})"))
    header = tr("Component"), tr("Share of downtime"), tr("Main cause")
    lines = [Line(" ".join(_advice(wording, system, causes)), is_bold=True)]
    # Production is also lost while the system is up.
    title = tr(
        "Causes of downtime" if wording.results.chapter_data("production") else "What drives the result"
    )
    return Section(title, header, rows, (3, 1, 2), lines)


def downtime_by_cause(wording: Wording, causes: Causes, most: int) -> Section:
    """The four largest causes have a column each; the fifth is what is left of the total."""
    tr, shares = wording.tr, [each for each in causes.shares[:most] if each.share >= _LEAST_SHARE]
    totals = Counter({cause: sum(getattr(each, cause) for each in shares) for cause in _CAUSES})
    seen = [cause for cause, total in totals.most_common(4) if total]
    header = [tr("Component"), tr("Share of downtime"), *(tr(_CAUSES[cause]) for cause in seen)]
    rows = [
        [shortened(tr.show(each.name), 90), *(Share(getattr(each, part)) for part in ("share", *seen))]
        for each in shares
    ]
    note = tr(
        "From {runs} simulated histories of {time}. While the system is down, its time is shared equally "
        "among the failed rows that keep it down.",
        runs=causes.runs,
        time=wording.duration(float(f"{causes.end:.6g}")),
    )
    spans = [5 - len(seen), *[1] * (len(seen) + 1)]
    return Section(tr("Causes of downtime"), header, rows, spans, [Line(note)])


def pools(wording: Wording, most: int) -> list[Section]:
    """The stocks and crews of the simulation, the longest waits first."""
    tr, details = wording.tr, wording.results.details
    if details is None:
        return []
    name, demands, wait = tr("Name"), tr("Demands in the mission"), wording.timed(tr("Mean wait"))
    out = tr("Probability that a demand waits"), tr("Probability of a stock-out in the mission")
    stocks = [
        (
            each.name,
            _rough(each.demands),
            _rough(each.mean_wait),
            Share(each.stock_out),
            Share(each.any_stock_out),
        )
        for each in sorted(details.stocks, key=lambda each: -each.mean_wait)[:most]
    ]
    crews = [
        (each.name, _rough(each.demands), _rough(each.mean_wait), Share(each.load))
        for each in sorted(details.crews, key=lambda each: -each.mean_wait)[:most]
    ]
    return [
        Section(tr("Stocks"), (name, demands, wait, *out), stocks, (2, 1, 1, 1, 1)),
        Section(tr("Crews"), (name, demands, wait, tr("Load")), crews, (3, 1, 1, 1)),
    ]


def _rough(value: float) -> Amount:
    return Amount(value, "", 3)


def criticality(wording: Wording, most: int) -> Section:
    results, tr = wording.results, wording.tr
    found = [each for each in results.importance[:most] if each.criticality > 0]
    rows = [(_named(tr.show(each.name), tr.show(each.label)), Share(each.criticality)) for each in found]
    subject = tr("Event") if results.kind is Kind.FAULT_TREE else tr("Component")
    note = tr("Criticality is the share of the probability of failure that goes if the row never fails.")
    lines = [Line(f"{note} {_caveat(wording)}".strip())] if rows else []
    return Section(
        wording.ranked(tr("Most critical rows")), (subject, tr("Criticality")), rows, (5, 1), lines
    )


def cut_sets(wording: Wording, most: int) -> Section:
    tr, found = wording.tr, wording.results.cut_sets
    if found is None or not found.most_probable:
        return Section("")
    rows = [(shortened(wording.cut_set(names), 150), value) for names, value in found.most_probable[:most]]
    total = tr("Minimal cut sets in all: {count}.", count=wording.count(found.total))
    lines = [Line(f"{total} {_caveat(wording)}".strip())]
    return Section(tr("Most probable cut sets"), (tr("Set"), tr("Probability")), rows, (5, 1), lines)


def _caveat(wording: Wording) -> str:
    text = "This ranking makes the assumptions of the block diagram."
    return wording.tr(text) if wording.has_assumptions else ""


def _named(name: str, label: str) -> str:
    return shortened(f"{name} ({label})" if label else name, 90)


def _advice(wording: Wording, system: System, causes: Causes) -> Iterator[str]:
    """Waits are summed by stock or crew, since that is what one would change."""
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
            yield _remedy(wording.tr, cause, shortened(name, 60), f"{round(100 * share)}")


def _remedy(tr: Language, cause: str, name: str, share: str) -> str:
    sentences = {
        "spare": "{share} % of the downtime is spent waiting for a spare ({name}): hold more of them, or "
        "shorten their turnaround time.",
        "crew": "{share} % of the downtime is spent waiting for a repairer ({name}): add one.",
        "repair": "{share} % of the downtime is the repair of {name}: shorten it, or add redundancy there.",
        "hidden": "{share} % of the downtime is {name} failed and unnoticed: test it more often.",
        "other": "{share} % of the downtime is {name} switching or left failed: restore it sooner, or add "
        "redundancy there.",
    }
    return tr(sentences[cause], share=share, name=name)
