"""`sdfxl convert`: a fault tree from Open-PSA XML to a workbook, and back."""

from collections.abc import Sequence
from pathlib import Path

from sdfxl.errors import InputError, placed
from sdfxl.messages import Message
from sdfxl.output import check_output, write_whole
from sdfxl.tables.findings import Finding, Topic
from sdfxl.tables.open_psa import SUFFIXES, at_even_odds, read_open_psa, write_open_psa
from sdfxl.tables.study import Evaluate, read_study
from sdfxl.tables.system import check_system, read_system
from sdfxl.workbook.book import Book


def convert(
    source: Path, target: Path, evaluate: Evaluate | None = None, more: Sequence[Path] = ()
) -> list[str]:
    """Return notes for the user. `evaluate` calculates input formulas that have no stored value.

    `more` are the other files of an Open-PSA model.
    """
    from_xml = bool(more) or source.suffix.lower() in SUFFIXES
    if from_xml and target.suffix.lower() != ".xlsx":
        raise InputError("Open-PSA XML becomes a workbook; end this name with .xlsx", str(target))
    if not from_xml and target.suffix.lower() not in SUFFIXES:
        raise InputError("a workbook becomes Open-PSA XML; end this name with .xml", str(target))
    check_output(target, [source, *more])
    content, notes = _to_workbook(source, more) if from_xml else _to_xml(source, evaluate)
    write_whole(target, content, [source, *more])
    return notes


def _to_workbook(source: Path, more: Sequence[Path]) -> tuple[bytes, list[str]]:
    tree = read_open_psa(source, *more)
    # A loop is refused now, with its line.
    read_system(
        tree.events if tree.has_probabilities else at_even_odds(tree.events), tree.gates, fault_tree=True
    )
    book = Book(source.stem)
    for name, (header, *rows) in (("Events", tree.events), ("Gates", tree.gates)):
        sheet = book.sheet(name, gridlines=True)
        sheet.table(1, 1, header, rows, formats=dict.fromkeys(range(len(header)), "General"))
        sheet.keep_header(1)
    return book.content(), _texts(tree.notes)


def _to_xml(source: Path, evaluate: Evaluate | None) -> tuple[bytes, list[str]]:
    study = read_study(source, evaluate)
    if not study.systems:
        raise InputError(
            "holds no table of events or components, so there is no tree to convert", str(source)
        )
    found = next((each for each in study.systems if each.fault_tree), study.systems[0])
    system, findings = check_system(found.components, found.logic, found.fault_tree)
    if system is None:
        raise findings.errors[0]
    unused = [each.message.values["name"] for each in findings.warnings if each.topic is Topic.OTHER_TOP]
    warnings = [each for each in findings.warnings if each.topic not in (Topic.MODEL, Topic.OTHER_TOP)]
    notes = _texts([*study.notes, *found.notes, *warnings])
    if len(study.systems) > 1:
        notes.append(
            Message("the workbook holds several systems; only '{name}' is written", name=found.title)
        )
    content, remarks = write_open_psa(system, source.stem, unused)
    return content, notes + remarks


def _texts(findings: list[Finding]) -> list[str]:
    return [placed(finding.place, finding.message) for finding in findings]
