"""The summary, as sections that the terminal and the workbook each lay out in their way."""

import re
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from sdfxl.workbook.language import Language
from sdfxl.workbook.report.fit_sections import best_fit, ranking
from sdfxl.workbook.report.key_results import key_results, targets
from sdfxl.workbook.report.method_sections import assumptions, forced_failures, side_by_side
from sdfxl.workbook.report.results import UNUSED_OPTION, Kind, Results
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
        is_unnamed = results.model in (results.kind, tr(results.kind)) or _BARE_SHEET.fullmatch(results.model)
        name = PurePath(results.file).stem if is_unnamed else tr.show(results.model)
        repeats_kind = f" {name.replace('-', ' ').lower()} " in f" {results.kind.lower()} "
        self.title = tr(results.kind) if repeats_kind else self.titled(tr(results.kind), name)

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
            text = "Histories simulated: {runs}, with seed {seed}."
            sentences.append(tr(text, runs=runs, seed=str(results.seed)))
        if others := results.other_models:
            names = ", ".join(map(tr.show, others[:_MOST_MODELS]))
            names += ", …" if len(others) > _MOST_MODELS else ""
            option = " (--sheet)" if self.for_terminal else ""
            sentences.append(tr("Other models in the file{option}: {names}.", option=option, names=names))
        return " ".join(sentences)

    def sections(self) -> list[Section]:
        """All that the terminal shows."""
        return [*self.opening(), *self.findings(), *self.evidence(), *self.remarks()]

    def opening(self) -> list[Section]:
        """What comes before the chart of page one, with the verdict on the targets in second place."""
        first, *others = self._chapters(opening=True) or [self._key_results()]
        return filled([first, targets(self), *others])

    def findings(self) -> list[Section]:
        results = self.results
        sections = [self._key_results()] if results.opens_with_a_chapter else []
        sections += self._chapters(opening=False)
        if results.downtime or not results.chapter_data("sil"):  # which ranks the subsystems itself
            sections += drivers(self, _MOST_WEAK_POINTS)
        return filled([*sections, ranking(self, results.lives) if results.lives else self._states()])

    def evidence(self) -> list[Section]:
        if not self.results.figures:
            return []
        return filled([side_by_side(self), forced_failures(self), assumptions(self)])

    def remarks(self, most: int = _MOST_REMARKS) -> list[Section]:
        results, tr = self.results, self.tr
        warnings = [each for each in results.warnings if self.for_terminal or each.message != UNUSED_OPTION]
        return filled(
            [
                Section(tr("Warnings"), lines=self._first(warnings, self.remark, Tone.CAUTION, most)),
                Section(tr("Left out"), lines=self._first(results.omitted, self.omission, Tone.PLAIN, most)),
            ]
        )

    def _chapters(self, opening: bool) -> list[Section]:
        chapters = [chapter for chapter in self.results.chapters if chapter.opens == opening]
        return [section for chapter in chapters for section in chapter.sections(self)]

    def _key_results(self) -> Section:
        return best_fit(self, self.results.lives) if self.results.lives else key_results(self)

    def _first(self, found: list[Any], say: Callable[[Any], str], tone: Tone, most: int) -> list[Line]:
        is_brief, texts = most == _MOST_REMARKS, map(say, found[:most])
        lines = [Line(shortened(text, _LONGEST_REMARK) if is_brief else text, tone) for text in texts]
        if len(found) > most:
            text = "{count} more are on the sheet Notes." if is_brief else "{count} more"
            lines.append(Line(self.tr(text, count=len(found) - most)))
        return lines

    def _states(self) -> Section:
        results, tr = self.results, self.tr
        if results.kind is not Kind.CHAIN or results.markov is None:
            return Section("")
        header = [tr("State"), *self.state_header()]
        states = sorted(results.markov.states, key=lambda state: -float(state[len(header) - 1] or 0))
        rows = [[shortened(state.name, 90), *state[1 : len(header)]] for state in states]
        return Section(tr("Most probable states"), header, rows[: 2 * _MOST_WEAK_POINTS])
