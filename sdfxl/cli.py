"""The `sdfxl` command. Each command imports what it needs when it runs, so that the others start quickly."""

from __future__ import annotations

import atexit
import codecs
import gc
import io
import os
import shutil
import sys
import unicodedata
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from sdfxl import __version__
from sdfxl.errors import InputError
from sdfxl.output import check_output, write_whole

BAD_INPUT = 2
INTERRUPTED = 130
_MOST_PROBLEMS = 20
_PLAIN_SPELLINGS = {
    "λ": "lambda",
    "μ": "mu",
    "β": "beta",
    "η": "eta",
    "γ": "gamma",
    "∞": "inf",
    "≤": "<=",
    "≥": ">=",
    "–": "-",
    "’": "'",
}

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
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Reliability and availability from a table of cells."""


@app.command()
def report(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A workbook, a CSV file or Open-PSA XML.")],
    output: Output = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The model to analyse; by default the first.")
    ] = None,
    logic: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Logic to use instead of the file's.")
    ] = None,
    time: Annotated[
        str | None, typer.Option(metavar="T", help="The mission time, as 8760 or '1 year'.")
    ] = None,
    runs: Annotated[
        str | None, typer.Option(metavar="N", help="Histories to simulate; 10,000 by default.")
    ] = None,
    seed: Annotated[
        str | None, typer.Option(metavar="N", help="The same seed gives the same histories.")
    ] = None,
    lang: Lang = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the results as JSON, and nothing else.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Simulate on this Dask cluster.")
    ] = None,
    time_limit: Annotated[
        str | None,
        typer.Option(metavar="SECONDS", help="Leave out a step that takes longer; 0 for no limit."),
    ] = None,
) -> None:
    """Analyse a file, print a summary and write a report workbook (IN-report.xlsx by default)."""
    target = _checked_output(output or Path(f"{source.stem}-report.xlsx"), ".xlsx", source)
    from sdfxl.workbook.report.analysis import Request, analyse
    from sdfxl.workbook.report.results import as_json_text
    from sdfxl.workbook.report.sheets import report_bytes
    from sdfxl.workbook.report.terminal import summary_lines
    from sdfxl.workbook.report.watcher import progress_bar

    request = Request(source, sheet, logic, time, runs, seed, lang, scheduler, time_limit)
    with progress_bar() as watcher:
        results = analyse(request, _evaluate_cells, watcher)
        watcher.step("Writing the report")
        write_whole(target, report_bytes(results, watcher.tr), [source])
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
) -> None:
    """Evaluate every formula, and store the values in a copy (IN-calculated.xlsx by default)."""
    suffix = ".xlsm" if source.suffix.lower() == ".xlsm" else ".xlsx"
    target = _checked_output(output or Path(f"{source.stem}-calculated{suffix}"), suffix, source)
    from sdfxl.hosts.headless.calc import calculate
    from sdfxl.tables.archive import read_file
    from sdfxl.workbook.language import Phrase
    from sdfxl.workbook.report.watcher import progress_bar

    with progress_bar() as watcher, watcher.watching_compiler():
        watcher.step(Phrase("Calculating {file}", file=source.name))
        calculation = calculate(read_file(source), str(source))
        write_whole(target, calculation.content, [source])
    _warn(calculation.problems)
    print(f"Wrote {target} (formulas calculated: {calculation.formulas:,})")


@app.command()
def template(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="The template or worked example.")
    ] = None,
    output: Output = None,
    lang: Lang = None,
    list_names: Annotated[bool, typer.Option("--list", help="Name the templates and examples.")] = False,
) -> None:
    """Write a template to fill in, or a worked example (NAME.xlsx by default)."""
    from sdfxl.workbook.language import Language, Phrase
    from sdfxl.workbook.templates import TEMPLATES

    tr = Language(lang or "en")
    if list_names:
        for known, description in TEMPLATES.items():
            print(f"{known:{max(map(len, TEMPLATES))}}  {tr(description)}")
        return
    if name is None:
        raise InputError("give the name of a template: {names}", names=", ".join(TEMPLATES))
    target = _checked_output(output or Path(f"{Path(name).stem}.xlsx"), ".xlsx")
    from sdfxl.hosts.headless.templates import template_bytes
    from sdfxl.workbook.report.watcher import progress_bar

    with progress_bar() as watcher, watcher.watching_compiler():
        watcher.tr = tr
        watcher.step(Phrase("Calculating {file}", file=target.name))
        content = template_bytes(name, tr.code)
    if output is None and target.exists() and target.read_bytes() != content:
        raise InputError("exists, and may hold your work; give a name with -o, even this one", str(target))
    write_whole(target, content)
    print(tr("Wrote {file}", file=str(target)))


@app.command()
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="Open-PSA XML, or a workbook.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="An .xlsx workbook, or Open-PSA .xml.")],
) -> None:
    """Convert a fault tree from Open-PSA XML to a workbook, or back."""
    from sdfxl.workbook.convert import convert as convert_file

    _warn(convert_file(source, target, _evaluate_cells))
    print(f"Wrote {target}")


@app.command()
def doctor(
    self_test: Annotated[
        bool, typer.Option("--self-test", help="Also recalculate every function in the real program.")
    ] = False,
) -> None:
    """Check the installed add-ins, and say how to mend them."""
    from sdfxl.hosts.doctor import run_doctor

    raise typer.Exit(run_doctor(self_test))


def main() -> None:
    _prepare_process()
    try:
        app(prog_name="sdfxl")
    except InputError as error:
        _stop(f"sdfxl: {error}", BAD_INPUT)
    except MemoryError:
        _stop("sdfxl: out of memory; close other programs, or split the model", BAD_INPUT)
    except SystemError as error:
        # Ctrl-C as a compiled kernel returns comes wrapped like this.
        if not _is_interruption(error):
            raise
        sys.exit(INTERRUPTED)


def _prepare_process() -> None:
    codecs.register_error("sdfxl.plain", _plain_spelling)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="sdfxl.plain")
    sys.unraisablehook = _unraisable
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


def _warn(problems: list[str]) -> None:
    for problem in problems[:_MOST_PROBLEMS]:
        _complain(f"warning: {problem}")
    if len(problems) > _MOST_PROBLEMS:
        _complain(f"warning: and {len(problems) - _MOST_PROBLEMS:,} more")


def _complain(message: str) -> None:
    from sdfxl.workbook.text import printable

    print(printable(message), file=sys.stderr)


def _stop(message: str, status: int) -> NoReturn:
    _complain(message)
    sys.exit(status)


def _is_interruption(error: BaseException | None) -> bool:
    return error is not None and (isinstance(error, KeyboardInterrupt) or _is_interruption(error.__cause__))


def _unraisable(unraisable: Any) -> None:
    """Ctrl-C inside the compiler's callbacks would otherwise be printed and ignored."""
    if _is_interruption(unraisable.exc_value):
        sys.stderr.write("\x1b[?25h\n" if sys.stderr.isatty() else "")  # the progress bar hid the cursor
        os._exit(INTERRUPTED)
    sys.__unraisablehook__(unraisable)


def _plain_spelling(error: UnicodeError) -> tuple[str, int]:
    """What to print on a console or pipe whose encoding lacks a character."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode("ascii")
    return _PLAIN_SPELLINGS.get(character) or bare or "?", error.start + 1
