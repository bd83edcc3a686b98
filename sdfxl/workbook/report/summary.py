"""The summary, as sections that the terminal and the workbook each lay out in their way."""

import re
from pathlib import PurePath

from sdfxl.workbook.language import Language
from sdfxl.workbook.report.fit_sections import best_fit, ranking
from sdfxl.workbook.report.key_results import key_results, targets
from sdfxl.workbook.report.method_sections import assumptions, side_by_side
from sdfxl.workbook.report.results import Kind, Results
from sdfxl.workbook.report.sections import Line, Section, Tone, filled
from sdfxl.workbook.report.weak_points import drivers
from sdfxl.workbook.report.wording import Wording
from sdfxl.workbook.text import shortened

_BARE_SHEET = re.compile(r"(Sheet|Feuil|Feuille) ?\d*")
_MOST_REMARKS = 5
_MOST_WEAK_POINTS = 5
_MOST_MODELS = 12
_LONGEST_REMARK = 420


class Summary(Wording):
    def __init__(self, results: Results, tr: Language, *, for_terminal: bool = False) -> None:
        super().__init__(results, tr, for_terminal=for_terminal)
        says_nothing = results.model in (results.kind, tr(results.kind)) or _BARE_SHEET.fullmatch(
            results.model
        )
        name = PurePath(results.file).stem if says_nothing else tr.show(results.model)
        self.title = tr("{title}: {name}", title=tr(results.kind), name=name)

    @property
    def subtitle(self) -> str:
        results, tr = self.results, self.tr
        sentences = [tr("From {file}.", file=results.file)] if self.for_terminal else []
        if self.depends_on_time:
            if results.mission_time is not None:
                sentences.append(tr("Mission time: {time}.", time=self.duration(results.mission_time)))
            elif results.kind is not Kind.LIFE_DATA:
                text = "No mission time was given{option}, so only what needs none is here."
                sentences.append(tr(text, option=" (--time)" if self.for_terminal else ""))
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
            names = ", ".join(map(tr.show, others[:_MOST_MODELS])) + (
                ", …" if len(others) > _MOST_MODELS else ""
            )
            option = " (--sheet)" if self.for_terminal else ""
            sentences.append(tr("Other models in the file{option}: {names}.", option=option, names=names))
        return " ".join(sentences)

    def sections(self) -> list[Section]:
        """All that the terminal shows."""
        return [*self.opening(), *self.findings(), *self.evidence(), *self.remarks()]

    def opening(self) -> list[Section]:
        """What comes before the chart of page one, with the verdict on the targets in second place."""
        results = self.results
        sections = [each for chapter in results.chapters if chapter.opens for each in chapter.sections(self)]
        first, *others = sections or [self._key_results()]
        return filled([first, targets(self), *others])

    def findings(self) -> list[Section]:
        results = self.results
        sections = [self._key_results()] if any(chapter.opens for chapter in results.chapters) else []
        sections += [
            each
            for chapter in results.chapters
            if not (chapter.opens or chapter.is_check)
            for each in chapter.sections(self)
        ]
        if results.downtime or not results.chapter_data("sil"):  # which ranks the subsystems itself
            sections += drivers(self, _MOST_WEAK_POINTS)
        return filled([*sections, ranking(self, results.lives) if results.lives else self._states()])

    def evidence(self) -> list[Section]:
        checks = (
            each for chapter in self.results.chapters if chapter.is_check for each in chapter.sections(self)
        )
        return filled([side_by_side(self), *checks, assumptions(self)] if self.results.figures else [])

    def remarks(self, most: int = _MOST_REMARKS) -> list[Section]:
        results, tr = self.results, self.tr
        warnings = [each for each in results.warnings if self.for_terminal or not each.is_about_an_option]
        omitted = [self.omission(each) for each in results.omitted[:most]]
        texts = [self.remark(each) for each in warnings[:most]]
        return filled(
            [
                Section(tr("Warnings"), lines=self._first(texts, len(warnings), Tone.CAUTION, most)),
                Section(tr("Left out"), lines=self._first(omitted, len(results.omitted), Tone.PLAIN, most)),
            ]
        )

    def _key_results(self) -> Section:
        return best_fit(self, self.results.lives) if self.results.lives else key_results(self)

    def _first(self, texts: list[str], total: int, tone: Tone, most: int) -> list[Line]:
        is_brief = most == _MOST_REMARKS
        lines = [Line(shortened(text, _LONGEST_REMARK) if is_brief else text, tone) for text in texts]
        if count := total - len(texts):
            more = self.tr(
                "{count} more are on the sheet Notes." if is_brief else "{count} more", count=count
            )
            lines.append(Line(more))
        return lines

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
            tr("Steady state"),
            *([tr("At {time}", time=self.duration(results.mission_time or 0))] if timed else []),
        ]
        rows = [
            [shortened(state.name, 90), *state[1 : len(header)]] for state in states[: 2 * _MOST_WEAK_POINTS]
        ]
        return Section(tr("Most probable states"), header, rows, [7 - len(header), *[1] * (len(header) - 1)])
