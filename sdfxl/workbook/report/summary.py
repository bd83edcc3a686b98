"""The one-page summary, as sections that the terminal and the workbook each lay out in their way."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import PurePath
from typing import Any

from sdfxl.engines.analysis.block_diagram import BLOCK_DIAGRAM
from sdfxl.engines.analysis.comparison import METHODS
from sdfxl.engines.analysis.measures import COMPLEMENTS, Measure
from sdfxl.engines.analysis.method import Figure
from sdfxl.engines.analysis.simulation import SIMULATION
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.fit_sections import best_fit, ranking
from sdfxl.workbook.report.results import Kind, Results, Safety
from sdfxl.workbook.report.sections import Assumed, Line, Section, Share, Tone
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.text import shortened

_BARE_SHEET = re.compile(r"(Sheet|Feuil|Feuille) ?\d*")
_MOST_REMARKS = 5
_MOST_WEAK_POINTS = 5
_MOST_MODELS = 12
_LONGEST_REMARK = 420


class Summary(Wording):
    def __init__(self, results: Results, tr: Language) -> None:
        super().__init__(results, tr)
        self.methods = [
            method for method in METHODS if any(each.method == method for each in results.figures)
        ]
        says_nothing = results.model in (results.kind, tr(results.kind)) or _BARE_SHEET.fullmatch(
            results.model
        )
        name = PurePath(results.file).stem if says_nothing else results.model
        self.title = tr("{title}: {name}", title=tr(results.kind), name=name)

    @property
    def subtitle(self) -> str:
        results, tr = self.results, self.tr
        sentences = [tr("From {file}.", file=results.file)]
        if self.depends_on_time:
            if results.mission_time is not None:
                sentences.append(tr("Mission time: {time}.", time=self.duration(results.mission_time)))
            elif results.kind is not Kind.LIFE_DATA:
                sentences.append(tr("No mission time was given (--time), so only what needs none is here."))
            unit = tr("Time unit: {unit}.", unit=tr(results.unit)) if results.unit else ""
            sentences.append(unit or tr("The time unit is that of the table, which does not name it."))
        return " ".join(sentences)

    @property
    def footer(self) -> str:
        results, tr = self.results, self.tr
        sentences = [f"sdfxl {results.version}."]
        if runs := results.runs or results.mttf_runs:
            sentences.append(
                tr(
                    "Histories simulated: {runs}, with seed {seed}.",
                    runs=runs,
                    seed=str(results.seed),
                )
            )
        if others := results.other_models:
            names = ", ".join(others[:_MOST_MODELS]) + (", …" if len(others) > _MOST_MODELS else "")
            sentences.append(tr("The file also holds, for --sheet: {names}.", names=names))
        return " ".join(sentences)

    def sections(self) -> list[Section]:
        results, tr = self.results, self.tr
        if results.lives:
            sections = [best_fit(self, results.lives), ranking(self, results.lives)]
        else:
            sections = [
                answer := self._answer(),
                self._side_by_side(),
                self._assumptions(),
                self._weakest(),
                self._states(),
            ]
        for chapter in results.chapters:
            at = 0 if chapter.opens else sections.index(answer) + 1
            sections[at:at] = chapter.sections(self)
        warnings = [self.remark(each) for each in results.warnings[:_MOST_REMARKS]]
        omitted = [self.omission(each) for each in results.omitted[:_MOST_REMARKS]]
        sections.append(
            Section(tr("Warnings"), lines=self._first(warnings, len(results.warnings), Tone.CAUTION))
        )
        sections.append(Section(tr("Left out"), lines=self._first(omitted, len(results.omitted), Tone.PLAIN)))
        return [section for section in sections if section.rows or section.lines]

    def _first(self, texts: list[str], total: int, tone: Tone) -> list[Line]:
        more = (
            [Line(self.tr("{count} more are on the sheet Notes.", count=total - len(texts)))]
            if total > len(texts)
            else []
        )
        return [*(Line(shortened(text, _LONGEST_REMARK), tone) for text in texts), *more]

    def _answer(self) -> Section:
        results = self.results
        rows: list[Sequence[Any]] = [
            (self.dated_measure(each.measure), self._headline(each), self._source(each))
            for each in results.answer
            if not results.safety or each != results.safety.pfd_avg
        ]
        lines = [*self._alarms(), *self._effect_of_dependencies()]
        if results.safety and not any(chapter.key == "sil" for chapter in results.chapters):
            rows[:0] = self._safety(results.safety)
            if not results.safety.covers_tests:
                text = self.tr(
                    "The mission is shorter than the longest test interval, so this PFDavg and its band "
                    "are optimistic. Give a mission of at least that interval, or none."
                )
                lines.append(Line(text, Tone.CAUTION))
            lines.append(
                Line(
                    self.tr(
                        "The SIL band is that of PFDavg alone, in low demand (IEC 61508). Architectural "
                        "constraints and systematic capability are not assessed."
                    )
                )
            )
        return Section(self.tr("The answer"), (), rows, (2, 1, 3), lines, is_answer=True)

    def _headline(self, figure: Figure) -> float | str:
        """A simulation in which every history ended alike gives a bound, not a 0 or a 1."""
        if figure.low is None or figure.high is None or figure.low < figure.value < figure.high:
            return figure.value
        if figure.value == figure.low:
            return f"≤ {self.tr.number(figure.high, 3)}"
        return f"≥ {self.tr.number(figure.low, 3)}"

    def _source(self, figure: Figure) -> str:
        tr, method = self.tr, self.tr(figure.method.name)
        if figure.method.is_sampled:
            return tr(
                "{method}, 95 %: {low} to {high}",
                method=method,
                low=tr.number(figure.low or 0),
                high=tr.number(figure.high or 0),
            )
        if figure.assumptions:
            return tr("{method}, approximate: see the assumptions", method=method)
        return tr("{method}, exact", method=method)

    def _safety(self, safety: Safety) -> list[Sequence[Any]]:
        tr, pfd, time = self.tr, safety.pfd_avg, self.results.mission_time
        name = (
            f"PFDavg {tr('in the long run')}"
            if time is None
            else tr("{measure} over {time}", measure="PFDavg", time=self.duration(time))
        )
        bound = tr.number(10.0 ** -max(safety.sil, 1), 1)
        reason = (
            tr("PFDavg is below {bound}", bound=bound)
            if safety.sil
            else tr("PFDavg is not below {bound}", bound=bound)
        )
        reason = tr("From the upper end of the interval") if pfd.high is not None else reason
        return [
            (name, self._headline(pfd), self._source(pfd)),
            (tr("SIL band"), f"SIL {safety.sil}" if safety.sil else tr("None"), reason),
        ]

    def _alarms(self) -> Iterator[Line]:
        tr = self.tr
        for measure, (one, other), (first, second) in self.results.disagreements:
            text = tr(
                "WARNING. {measure}: {one} gives {first} and {other} gives {second}, although they should "
                "agree. Do not rely on either until this is explained.",
                measure=self.dated_measure(measure),
                one=tr(one.name),
                other=tr(other.name),
                first=tr.number(first),
                second=tr.number(second),
            )
            yield Line(text, Tone.ALARM)

    def _effect_of_dependencies(self) -> Iterator[Line]:
        tr, results = self.tr, self.results
        repaired = results.best(Measure.LONG_RUN_AVAILABILITY) or results.best(Measure.MEAN_AVAILABILITY)
        measure = repaired.measure if repaired else Measure.RELIABILITY
        simple, exact = results.figure(measure, BLOCK_DIAGRAM), results.best(measure)
        if simple and exact and simple.assumptions and not exact.assumptions:
            text = (
                "{measure}: {exact} with every dependency, against {simple} under the assumptions of "
                "the block diagram."
            )
            numbers = {"exact": tr.number(exact.value, 3), "simple": tr.number(simple.value, 3)}
            yield Line(tr(text, measure=self.dated_measure(measure), **numbers))

    def _side_by_side(self) -> Section:
        results, tr = self.results, self.tr
        simulated = SIMULATION in self.methods
        header = [
            tr("Measure"),
            *(tr(method.name) for method in self.methods),
            *([tr("95 % low"), tr("95 % high")] if simulated else []),
        ]
        rows = []
        for measure in Measure:
            figures = [results.figure(measure, method) for method in self.methods]
            if any(figures):
                last = figures[-1]
                interval = ([last.low, last.high] if last else [None, None]) if simulated else []
                rows.append([self.measure(measure), *map(_marked, figures), *interval])
        key = (
            [tr("* Under the assumptions below.")]
            if any(each.assumptions for each in results.figures)
            else []
        )
        if results.times:
            key.append(
                tr(
                    "Means and totals are over the mission; other probabilities are at its end, or in the "
                    "long run."
                )
            )
        notes = [Line(" ".join(key))] if key else []
        title = tr("The methods side by side") if len(self.methods) > 1 else tr("All measures")
        return Section(
            title, header, rows, [7 - len(header), *[1] * (len(header) - 1)], [*notes, *self._agreement()]
        )

    def _agreement(self) -> Iterator[Line]:
        results = self.results
        exact = {each.measure for each in results.figures if not (each.method.is_sampled or each.assumptions)}
        simulated = {each.measure for each in results.figures if each.method.is_sampled}
        if exact & simulated & set(COMPLEMENTS) and not (
            results.disagreements or results.is_roughly_simulated
        ):
            text = self.tr("The simulation agrees with the exact values, within what chance explains.")
            yield Line(text, Tone.GOOD)

    def _assumptions(self) -> Section:
        tr, lines = self.tr, []
        if self.results.kind is Kind.CHAIN:
            lines = [
                tr("Rates are constant. For reliability and MTTF, a state of weight 0 ends the mission.")
            ]
        elif not self.depends_on_time:
            lines = [
                tr(
                    "Events are independent, apart from the common causes in the table. A name used twice "
                    "is one event, and no cut set is neglected."
                )
            ]
        elif self.methods:
            lines = [
                *self._dropped(),
                tr(
                    "Units are new at time 0 unless the table gives a probability, and as new after a "
                    "repair. They age whether or not the system is up."
                ),
            ]
        return Section(tr("Assumptions"), lines=list(map(Line, lines)))

    def _dropped(self) -> Iterator[str]:
        tr, figures = self.tr, self.results.figures
        general = [each for each in figures if not each.measure.ends_at_first_failure] or figures
        usual = dict.fromkeys(text for each in general for text in each.assumptions)
        extra = dict.fromkeys(text for each in figures for text in each.assumptions if text not in usual)
        if usual or extra:
            sentences = [f"{tr(text)}." for text in usual]
            if extra:
                sentences += [tr("For reliability and MTTF:"), *(f"{tr(text)}." for text in extra)]
            method = (
                tr("Block diagram and fault tree")
                if self.methods[0] == BLOCK_DIAGRAM
                else tr(self.methods[0].name)
            )
            yield tr("{title}: {name}", title=method, name=" ".join(sentences))
        whole = [
            method.name
            for method in self.methods
            if not any(f.assumptions for f in figures if f.method == method)
        ]
        if whole:
            yield tr("{methods}: every column of the table is honoured.", methods=", ".join(map(tr, whole)))

    def _weakest(self) -> Section:
        results, tr = self.results, self.tr
        units = [
            (shortened(f"{name} ({label})" if label else name, 70), Share(criticality))
            for name, label, _, criticality, *_ in results.importance[:_MOST_WEAK_POINTS]
            if criticality > 0
        ]
        listed = results.cut_sets.most_probable[:_MOST_WEAK_POINTS] if results.cut_sets else []
        sets = [(shortened(", ".join(names) or "∅", 90), probability) for names, probability in listed]
        rows = [[*unit, *cut] for unit, cut in zip_longest(units, sets, fillvalue=(None, None))]
        notes = []
        if results.cut_sets:
            notes.append(tr("Minimal cut sets in all: {count}.", count=self.count(results.cut_sets.total)))
        ranked = [
            each for each in results.figures if not each.measure.ends_at_first_failure
        ] or results.figures
        if rows and any(figure.assumptions for figure in ranked):
            notes.append(tr("This ranking makes the assumptions of the block diagram."))
        title = f"{tr('Weakest points')} {self.moment(results.ranked_at or 0)}".strip()
        subject = tr("Event") if results.kind is Kind.FAULT_TREE else tr("Component")
        header = subject, tr("Criticality"), tr("Most probable cut sets"), tr("Probability")
        return Section(title, header, rows, (1, 1, 3, 1), [Line(" ".join(notes))] if notes else [])

    def _states(self) -> Section:
        results, tr = self.results, self.tr
        if results.kind is not Kind.CHAIN or results.markov is None:
            return Section("")
        timed = results.mission_time is not None
        states = sorted(
            results.markov.states,
            key=lambda state: -((state.at_mission_time if timed else state.long_run) or 0),
        )
        header = [
            tr("State"),
            tr("Weight"),
            tr("Long run"),
            *([tr("At {time}", time=self.duration(results.mission_time or 0))] if timed else []),
        ]
        rows = [
            [shortened(state.name, 90), *state[1 : len(header)]] for state in states[: 2 * _MOST_WEAK_POINTS]
        ]
        return Section(tr("Most probable states"), header, rows, [7 - len(header), *[1] * (len(header) - 1)])


def _marked(figure: Figure | None) -> float | None:
    if figure is None:
        return None
    return Assumed(figure.value) if figure.assumptions else figure.value
