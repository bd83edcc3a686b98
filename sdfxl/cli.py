"""The `sdfxl` command. Each command imports what it needs when it runs, so that the others start quickly."""

import atexit
import codecs
import gc
import io
import shutil
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from sdfxl import __version__
from sdfxl.errors import InputError, located, placed
from sdfxl.limits import OUT_OF_MEMORY
from sdfxl.messages import Message, translated
from sdfxl.output import check_output, write_whole
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.watcher import progress_bar
from sdfxl.workbook.text import printable

BAD_INPUT = 2
_MOST_PROBLEMS = 20
_GREEK_NAMES = {"λ": "lambda", "μ": "mu", "β": "beta", "η": "eta", "γ": "gamma"}
_PLAIN_SPELLINGS = _GREEK_NAMES | {"∞": "inf", "≤": "<=", "≥": ">=", "–": "-", "’": "'", "«": '"', "»": '"'}

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="OUT", help="The workbook to write.")]
Lang = Annotated[str | None, typer.Option(metavar="en|fr", help="The language to write in.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"sdfxl {__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Reliability and availability from a table of cells."""


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


@app.command()
def report(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="IN...", help="A workbook, a CSV file, or the files of an Open-PSA model."),
    ],
    output: Output = None,
    sheet: Annotated[str | None, _option("NAME", "The model to analyse; by default the first.")] = None,
    logic: Annotated[str | None, _option("TEXT", "Logic to use instead of the file's.")] = None,
    time: Annotated[str | None, _option("T", "The mission time, as 8760 or '1 year'.")] = None,
    runs: Annotated[str | None, _option("N", "Histories to simulate; 10,000 by default.")] = None,
    seed: Annotated[str | None, _option("N", "The same seed gives the same histories.")] = None,
    lang: Lang = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the results, as JSON.")] = False,
    scheduler: Annotated[str | None, _option("ADDRESS", "Simulate on this Dask cluster.")] = None,
    time_limit: Annotated[str | None, _option("SECONDS", "Leave out a longer step; 0 for no limit.")] = None,
) -> None:
    """Analyse a file, print a summary and write a report workbook (IN-report.xlsx by default)."""
    from sdfxl.workbook.report.analysis import Request, analyse
    from sdfxl.workbook.report.results import as_json_text
    from sdfxl.workbook.report.sheets import report_bytes
    from sdfxl.workbook.report.terminal import summary_lines

    source, *more = files
    request = Request(source, sheet, logic, time, runs, seed, lang, scheduler, time_limit, tuple(more))
    with _refusals(lang, source), progress_bar() as watcher:
        target = _checked_output(output or Path(f"{source.stem}-report.xlsx"), ".xlsx", *files)
        results = analyse(request, _evaluate_cells, watcher)
        watcher.step(Message("Writing the report"))
        write_whole(target, report_bytes(results, watcher.tr), files)
    if as_json:
        print(as_json_text(results))
        return
    for text, colour, bold in summary_lines(results, watcher.tr, shutil.get_terminal_size((101, 24)).columns):
        typer.secho(text, fg=colour, bold=bold or None, file=sys.stdout)
    print(watcher.tr("Wrote {file}", file=str(target)))


@app.command()
def calc(
    source: Annotated[Path, typer.Argument(metavar="IN", help="An .xlsx or .xlsm workbook.")],
    output: Output = None,
    lang: Lang = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 2 if a cell has a warning.")] = False,
) -> None:
    """Evaluate every formula, and store the values in a copy (IN-calculated.xlsx by default)."""
    from sdfxl.hosts.headless.calc import calculate
    from sdfxl.tables.archive import read_file

    suffix = ".xlsm" if source.suffix.lower() == ".xlsm" else ".xlsx"
    with _refusals(lang, source), progress_bar() as watcher, watcher.watching_compiler():
        tr = watcher.tr = _language(lang, source)
        target = _checked_output(output or Path(f"{source.stem}-calculated{suffix}"), suffix, source)
        watcher.step(Message("Calculating {file}", file=source.name))
        calculation = calculate(read_file(source), str(source), tr.code)
        write_whole(target, calculation.content, [source])
    _warn(calculation.problems, tr.code)
    print(
        tr(Message("Wrote {file} (formulas calculated: {count:,})", file=target, count=calculation.formulas))
    )
    if strict and calculation.problems:
        raise typer.Exit(BAD_INPUT)


@app.command()
def template(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="The template or example.")] = None,
    output: Output = None,
    lang: Lang = None,
    list_names: Annotated[bool, typer.Option("--list", help="Name the templates and examples.")] = False,
) -> None:
    """Write a template to fill in, or a worked example (NAME.xlsx by default)."""
    from sdfxl.hosts.headless.templates import template_bytes
    from sdfxl.workbook.templates import TEMPLATES

    with _refusals(lang):
        tr = _language(lang)
        if list_names:
            for known, description in TEMPLATES.items():
                print(f"{known:{max(map(len, TEMPLATES))}}  {tr(description)}")
            return
        if name is None:
            raise InputError("give the name of a template: {names}", names=", ".join(TEMPLATES))
        target = _checked_output(output or Path(f"{Path(name).stem}.xlsx"), ".xlsx")
        with progress_bar() as watcher, watcher.watching_compiler():
            watcher.tr = tr
            watcher.step(Message("Calculating {file}", file=target.name))
            content = template_bytes(name, tr.code)
        if output is None and target.exists() and target.read_bytes() != content:
            raise InputError(
                "exists, and may hold your work; give a name with -o, even this one", str(target)
            )
        write_whole(target, content)
    print(tr("Wrote {file}", file=str(target)))


@app.command()
def convert(
    files: Annotated[list[Path], typer.Argument(metavar="IN...", help="Open-PSA XML files, or a workbook.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="An .xlsx workbook, or Open-PSA .xml.")],
    lang: Lang = None,
) -> None:
    """Convert a fault tree from Open-PSA XML to a workbook, or back."""
    from sdfxl.workbook.convert import convert as convert_file

    source, *more = files
    with _refusals(lang, source):
        tr = _language(lang, source)
        _warn(convert_file(source, target, _evaluate_cells, more), tr.code)
    print(tr("Wrote {file}", file=str(target)))


@app.command()
def doctor(
    self_test: Annotated[bool, typer.Option("--self-test", help="Also recalculate every function.")] = False,
    lang: Lang = None,
) -> None:
    """Check the installed add-ins, and say how to mend them."""
    from sdfxl.hosts.doctor import run_doctor

    with _refusals(lang):
        raise typer.Exit(run_doctor(self_test, _language(lang).code))


def main() -> None:
    _prepare_process()
    app(prog_name="sdfxl")


def _language(lang: str | None, source: Path | None = None) -> Language:
    """That of --lang, or else of the workbook's setting."""
    from sdfxl.tables.study import language_of

    with located("--lang"):
        return Language(lang or (source and language_of(source)) or "en")


@contextmanager
def _refusals(lang: str | None, source: Path | None = None) -> Iterator[None]:
    """End with one line and status 2 on bad input."""
    language = "en"
    try:
        language = _language(lang).code
        yield
    except (InputError, MemoryError) as error:
        reason = error.message if isinstance(error, InputError) else OUT_OF_MEMORY
        _complain(placed("sdfxl", reason), language if lang else _language(None, source).code)
        raise typer.Exit(BAD_INPUT) from None


def _prepare_process() -> None:
    codecs.register_error("sdfxl.plain", _plain_spelling)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="sdfxl.plain")
    # Importing numba and scipy makes many objects and no garbage; so does reading a table.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _checked_output(path: Path, suffix: str, *inputs: Path) -> Path:
    check_output(path, inputs)
    if path.suffix.lower() != suffix:
        raise InputError("would not open under this name; end it with {suffix}", str(path), suffix=suffix)
    return path


def _evaluate_cells(path: Path, cells: Any) -> Any:
    from sdfxl.hosts.headless.calc import evaluate_cells

    return evaluate_cells(path, cells)


def _warn(problems: Sequence[str], language: str) -> None:
    for problem in problems[:_MOST_PROBLEMS]:
        _complain(Message("warning: {problem}", problem=problem), language)
    if len(problems) > _MOST_PROBLEMS:
        _complain(Message("warning: and {count:,} more", count=len(problems) - _MOST_PROBLEMS), language)


def _complain(message: Message, language: str) -> None:
    print(printable(translated(message, language)), file=sys.stderr)


def _plain_spelling(error: UnicodeError) -> tuple[str, int]:
    """What to print on a console or pipe whose encoding lacks a character."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode("ascii")
    return _PLAIN_SPELLINGS.get(character) or bare or "?", error.start + 1
