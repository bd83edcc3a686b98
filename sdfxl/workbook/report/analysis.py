"""From a file and the command's options to Results."""

import datetime
import hashlib
import math
from collections import defaultdict
from itertools import count
from pathlib import Path
from typing import NamedTuple

from sdfxl.errors import InputError, LimitError, did_you_mean, located
from sdfxl.limits import MAX_RUNS
from sdfxl.messages import Message, translated
from sdfxl.tables.cells import CellError, cell_text, name_key
from sdfxl.tables.findings import Finding, Topic
from sdfxl.tables.numbers import read_number, read_quantity, read_whole
from sdfxl.tables.study import Evaluate, FoundChain, FoundData, FoundSystem, Settings, Study, read_study
from sdfxl.tables.system import parse_and_check
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import UNUSED_OPTION, Kind, Remark, Results
from sdfxl.workbook.report.steps import Steps
from sdfxl.workbook.report.targets import assess_targets
from sdfxl.workbook.report.watcher import Watcher

Found = FoundSystem | FoundChain | FoundData

_LARGEST_SEED = 2**53
_TITLE_BLOCK = ("Project", "Author", "Checker", "Date", "Revision")


class Request(NamedTuple):
    """The options as typed; each overrides the file's own setting."""

    path: Path
    sheet: str | None = None
    logic: str | None = None
    time: str | None = None
    runs: str | None = None
    seed: str | None = None
    language: str | None = None
    scheduler: str | None = None
    time_limit: str | None = None
    more: tuple[Path, ...] = ()
    """The other files of an Open-PSA model."""


def analyse(request: Request, evaluate: Evaluate | None = None, watcher: Watcher | None = None) -> Results:
    """Bad input raises InputError. A method that cannot answer is noted in the results."""
    watcher = watcher or Watcher()
    with located("--lang"):
        watcher.tr = Language(request.language or "en")
    runs, seed = _whole(request.runs, "--runs", 1, MAX_RUNS), _whole(request.seed, "--seed", 0, _LARGEST_SEED)
    with located("--time-limit"):
        limit = request.time_limit
        seconds = None if limit is None else read_number(limit, 0, math.inf) or math.inf
    watcher.step(Message("Reading {file}", file=request.path.name))
    study = read_study(request.path, evaluate, request.logic, request.more)
    found, title, others = _chosen(study, request)
    watcher.tr = Language(request.language or found.settings.language or "en")
    results = Results(request.path.name, title, _kind(found), watcher.tr.code, others)
    results.sources.path = str(request.path)
    results.sha256 = hashlib.sha256(request.path.read_bytes()).hexdigest()
    results.title_block = _title_block(found.settings)
    steps = Steps(results, watcher, seconds, request.time)
    findings = [*study.notes]
    if isinstance(found, FoundSystem):
        seed = (found.settings.seed or 0) if seed is None else seed
        findings += _analyse_table(found, steps, runs or found.settings.runs, seed, request.scheduler)
    else:
        _analyse_other(found, request, steps)
    results.unit = results.unit or _unit_of_mission(request, found.settings)
    results.targets = list(assess_targets(found.settings, results))
    remarks = [Remark(each.place, each.message) for each in findings]
    results.warnings = _each_kind_first(remarks + results.warnings)
    if not (results.figures or results.markov or results.lives or results.chapters):
        omission = results.omitted[0]
        raise LimitError(omission.reason, omission.place or str(request.path))
    return results


def _analyse_table(
    found: FoundSystem, steps: Steps, runs: int | None, seed: int, scheduler: str | None
) -> list[Finding]:
    """Returns the warnings of its reading."""
    parsed, checked = parse_and_check(found.components, found.logic, found.fault_tree)
    if parsed is None:
        raise checked.errors[0]
    results, sources = steps.results, steps.results.sources
    results.set_aside = [Remark(each.place, each.message) for each in checked.asides]
    steps.set_unit(parsed.system.unit, found.settings)
    sources.system, sources.inputs = parsed.system, {"Logic": found.logic}
    with steps.watcher.watching_compiler():
        from sdfxl.workbook.report.chapters.structure import CutSetsAlone
        from sdfxl.workbook.report.systems import analyse_system

        if found.has_probabilities:
            sources.parsed, sources.inputs = parsed, {"Components": found.components, **sources.inputs}
            analyse_system(parsed.system, found, steps, runs, seed, scheduler)
        else:
            results.chapters = [CutSetsAlone(parsed.system)]
    # A report on phases alone judges which rows they use, and the table's own top is nothing to it.
    warnings = [each for each in checked.warnings if sources.system or not _is_about_the_top(each)]
    return [*found.notes, *warnings]


def _analyse_other(found: FoundChain | FoundData, request: Request, steps: Steps) -> None:
    for option in ("logic", "runs", "seed", "scheduler"):
        if getattr(request, option) is not None:
            steps.results.warn(f"--{option}", UNUSED_OPTION)
    if isinstance(found, FoundChain):
        from sdfxl.workbook.report.chains import analyse_chain

        with steps.watcher.watching_compiler():
            analyse_chain(found, steps)
    else:
        from sdfxl.workbook.report.lives import analyse_lives

        analyse_lives(found, steps)


def _is_about_the_top(finding: Finding) -> bool:
    return finding.topic is Topic.OTHER_TOP or finding.message.template == "the logic never uses '{name}'"


def _each_kind_first(warnings: list[Remark]) -> list[Remark]:
    """So that a thousand warnings of one kind do not push another off the summary."""
    turns: dict[str, count[int]] = defaultdict(count)
    return sorted(warnings, key=lambda each: next(turns[getattr(each.message, "template", each.message)]))


def _whole(text: str | None, option: str, low: int, high: int) -> int | None:
    with located(option):
        return None if text is None else read_whole(text, low, high)


def _unit_of_mission(request: Request, settings: Settings) -> str | None:
    """A model that names no unit takes a mission in hours as it is, and so is in hours."""
    if request.time is not None:
        unit = read_quantity(request.time).unit
    elif setting := settings.given.get("Mission time"):
        unit = read_quantity(setting.cell).unit or setting.unit
    else:
        return None
    return unit.name if unit else None


def _title_block(settings: Settings) -> dict[str, str]:
    cells = {name.lower(): settings.given[name].cell for name in _TITLE_BLOCK if name in settings.given}
    return {
        name: f"{cell:%Y-%m-%d}" if isinstance(cell, datetime.date) else cell_text(cell)
        for name, cell in cells.items()
        if not isinstance(cell, CellError)
    }


def _kind(found: Found) -> Kind:
    if isinstance(found, FoundSystem):
        return Kind.FAULT_TREE if found.fault_tree else Kind.ARCHITECTURE
    return Kind.CHAIN if isinstance(found, FoundChain) else Kind.LIFE_DATA


def _chosen(study: Study, request: Request) -> tuple[Found, str, list[str]]:
    """The model to analyse, its title, and those of the others."""
    titled: dict[str, Found] = {}
    models: list[Found] = [*study.systems, *study.chains, *study.life_data]
    for found in models:
        twin = Message("{name} ({kind})", name=found.title, kind=Message(_kind(found).value))
        titled[twin if found.title in titled else found.title] = found
    wanted = name_key((request.sheet or next(iter(titled))).strip())
    spelt = {
        name_key(translated(title, code).strip()): title
        for code in ("fr", "en")
        for title in reversed(titled)
    }
    title = spelt.get(wanted)
    if title is None:
        held = Message("; it holds {names}", names=", ".join(map(repr, titled)))
        hint = did_you_mean(request.sheet or "", titled) or held
        text = "{name} holds no model named '{sheet}'{hint}"
        raise InputError(text, "--sheet", name=request.path.name, sheet=request.sheet, hint=hint)
    return titled[title], title, [other for other in titled if other != title]
