import contextlib
import json
import os
import signal
import subprocess
import sys
import time

import pytest
from openpyxl import load_workbook

import sdfxl
from sdfxl import cli
from tests.report.studies import EVENTS, GATES, MOTORS, MOTORS_LOGIC, STUDIES, settings, workbook


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The command in this process and in an empty folder: its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "_prepare_process", lambda: None)

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["sdfxl", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, *capsys.readouterr()

    return command


@pytest.fixture
def tree(tmp_path):
    return workbook(tmp_path / "tree.xlsx", Tree=[EVENTS, GATES])


def spawn(*arguments, folder, options=(), **more):
    command = [sys.executable, *options, "-m", "sdfxl", *map(str, arguments)]
    return subprocess.Popen(
        command, cwd=folder, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | more
    )


def test_version(run):
    assert run("--version") == (0, f"sdfxl {sdfxl.__version__}\n", "")


def test_the_motorisation_report_shows_each_method(run, repository, tmp_path):
    status, printed, _ = run("report", repository / "workbooks" / "motorisation.xlsx")
    printed = " ".join(printed.split())  # lines wrap with the terminal
    assert status == 0 and "0.999899 " in printed and "0.99987717" in printed
    assert "95 % low" in printed and "simulation agrees" in printed and "Left out" not in printed
    assert [path.name for path in tmp_path.iterdir()] == ["motorisation-report.xlsx"]


def test_json_is_all_that_is_printed_and_the_workbook_is_still_written(run, tree, tmp_path):
    before = tree.read_bytes()
    status, printed, _ = run("report", tree, "--json", "-o", "out.xlsx")
    assert status == 0 and json.loads(printed)["answer"][0]["value"] == pytest.approx(0.0298)
    assert (tmp_path / "out.xlsx").exists() and tree.read_bytes() == before


def test_formulas_with_no_stored_value_are_calculated(run, tmp_path):
    source = workbook(tmp_path / "in.xlsx", S=[[["Name", "MTTF"], ["A", "=2*WEIBULL_MTBF(0.01,1)"]]])
    assert json.loads(run("report", source, "--json")[1])["answer"][0]["value"] == pytest.approx(200)


def test_the_language_of_the_workbook_is_that_of_the_summary(run, tmp_path):
    source = workbook(tmp_path / "in.xlsx", S=[EVENTS, GATES, settings(Langue="français")])
    printed = run("report", source)[1]
    assert "Probabilité de l'événement sommet  0,029800" in printed and "Fichier écrit" in printed


@pytest.mark.parametrize("command", [["report"], ["calc"], ["convert"]])
@pytest.mark.parametrize(("setting", "options"), [("fr", []), ("en", ["--lang", "fr"])])
def test_a_refusal_is_in_the_language_asked_for(run, tmp_path, command, setting, options):
    workbook(tmp_path / "in.xlsx", S=[EVENTS, GATES, settings(Language=setting)])
    output = ["absent/out.xml"] if command == ["convert"] else ["-o", "absent/out.xlsx"]
    status, _, errors = run(*command, "in.xlsx", *output, *options)
    assert status == 2 and "le dossier absent n'existe pas" in errors


def test_bad_input_is_one_message_with_its_place_and_no_file(run, tmp_path):
    workbook(tmp_path / "in.xlsx", Pumps=[[["Name", "MTTF"], ["[bold]A[/x]", "lots"]]])
    status, printed, errors = run("report", "in.xlsx")
    assert (status, printed, errors.count("\n")) == (2, "", 1)
    assert errors.startswith("sdfxl: in.xlsx, sheet Pumps, cell B2 ([bold]A[/x], MTTF): 'lots'")
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--time", "-1"], "--time"),
        (["--time", "soon"], "--time"),
        (["--time", "nan"], "--time"),
        (["--runs", "0"], "--runs"),
        (["--runs", "1e12"], "--runs"),
        (["--seed", "1.5"], "--seed"),
        (["--lang", "de"], "give en or fr"),
        (["--time-limit", "x"], "--time-limit"),
        (["--logic", "A*Z"], "no component 'Z'"),
        (["--sheet", "zzz"], "it holds 'Tree'"),
        (["--scheduler", " "], "--scheduler"),
        (["-o", "tree.xlsx"], "is the input"),
        (["-o", "."], "is a folder"),
        (["-o", "missing/out.xlsx"], "does not exist"),
        (["-o", "out.pdf"], "end it with .xlsx"),
    ],
)
def test_bad_options_exit_with_2(run, tree, tmp_path, options, message):
    status, printed, errors = run("report", "tree.xlsx", *options)
    assert (status, printed) == (2, "") and message in errors and list(tmp_path.iterdir()) == [tree]


@pytest.mark.parametrize("command", [["report"], ["calc"], ["convert", "out.xml"]])
@pytest.mark.parametrize("content", [None, b"", b"PK\x03\x04 broken"])
def test_a_missing_empty_or_damaged_file_is_named(run, tmp_path, command, content):
    if content is not None:
        (tmp_path / "in.xlsx").write_bytes(content)
    status, _, errors = run(command[0], "in.xlsx", *command[1:])
    assert status == 2 and errors.startswith("sdfxl: in.xlsx")


def test_an_output_in_use_is_refused_before_the_input_is_read(run, tmp_path):
    (tmp_path / "out.xlsx").write_bytes(b"old")
    (tmp_path / "~$out.xlsx").touch()
    status, _, errors = run("report", "absent.xlsx", "-o", "out.xlsx")
    assert status == 2 and "is in use" in errors and (tmp_path / "out.xlsx").read_bytes() == b"old"


def test_names_are_not_markup_and_carry_no_escape_codes(run, tmp_path):
    (tmp_path / "in.csv").write_text("Name,Probability\n[red]A[/blue],0.1\nB\x1b[2J,0.2\n", encoding="utf-8")
    status, printed, errors = run("report", "in.csv")
    assert status == 0 and "\x1b" not in printed + errors and "[red]A[/blue]" in printed


def test_calc_stores_values_and_warns_of_refusals(run, tmp_path):
    workbook(tmp_path / "in.xlsx", S=[[["=WEIBULL_MTBF(0.01,1)", "=WEIBULL_MTBF(-1,1)"]]])
    status, _, errors = run("calc", "in.xlsx")
    assert status == 0 and "sheet S, cell B1" in errors
    assert load_workbook(tmp_path / "in-calculated.xlsx", data_only=True).active["A1"].value == pytest.approx(
        100
    )


def test_a_template_is_listed_written_and_reported_on(run):
    assert "motorisation" in run("template", "--list")[1]
    assert run("template", "markov", "--lang", "fr")[0] == 0
    assert "Chaîne de Markov" in run("report", "markov.xlsx")[1]


def test_a_template_does_not_replace_a_file_unasked(run, tmp_path):
    (tmp_path / "markov.xlsx").write_bytes(b"a day's work")
    assert run("template", "markov")[0] == 2 and (tmp_path / "markov.xlsx").read_bytes() == b"a day's work"
    assert run("template", "markov", "-o", "markov.xlsx")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"), [([], "architecture"), (["markow"], "did you mean 'markov'")]
)
def test_a_template_needs_a_known_name(run, arguments, message):
    status, _, errors = run("template", *arguments)
    assert status == 2 and message in errors


def test_a_tree_converted_to_open_psa_gives_the_same_report(run, tree):
    assert run("convert", tree, "tree.xml")[0] == 0
    assert json.loads(run("report", "tree.xml", "--json")[1])["answer"][0]["value"] == pytest.approx(0.0298)


def test_an_industrial_tree_is_reported(run, shared):
    results = json.loads(run("report", shared / "data" / "aralia" / "baobab1.xml", "--json")[1])
    assert results["answer"][0]["value"] == pytest.approx(1.01708e-4, rel=1e-5)
    assert results["cut_sets"]["total"] == 46_188 and results["omitted"] == []


def test_doctor_passes_on_its_flag_and_its_status(run, monkeypatch):
    monkeypatch.setattr("sdfxl.hosts.doctor.run_doctor", lambda self_test, language: 1 + self_test)
    assert (run("doctor")[0], run("doctor", "--self-test")[0]) == (1, 2)


def test_a_cluster_gives_the_same_numbers(run, tmp_path):
    distributed = pytest.importorskip("distributed")
    source = workbook(tmp_path / "in.xlsx", S=STUDIES["architecture"])
    alone = run("report", source, "--json", "--seed", "41")[1]
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert (
            run("report", source, "--json", "--seed", "41", "--scheduler", cluster.scheduler_address)[1]
            == alone
        )
        assert cluster.scheduler.n_tasks > 0


def test_a_legacy_console_gets_plain_spellings_and_xlwings_is_not_loaded(tmp_path):
    workbook(tmp_path / "in.xlsx", S=[[["Name", "Rate"], ["λ泵", 0], ["Pompe à eau", 0]]])
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    process = spawn(
        "report",
        "in.xlsx",
        "--logic",
        "λ泵",
        "--lang",
        "fr",
        folder=tmp_path,
        env=environment,
        options=["-X", "importtime"],
    )
    printed, imports = process.communicate(timeout=300)
    assert (
        process.returncode == 0
        and b"Resultats cles" in printed
        and b" inf " in printed
        and b"lambda?" in printed
    )
    assert b"openpyxl" in imports and b"xlwings" not in imports


@pytest.mark.parametrize("library", ["typer", "numpy"])
def test_ctrl_c_while_libraries_load_prints_nothing(tree, library):
    script = (
        "import runpy, signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"sys.addaudithook(lambda event, about: event == 'import' and about[0] == '{library}'"
        " and signal.raise_signal(signal.SIGINT))\n"
        "runpy.run_module('sdfxl', run_name='__main__')"
    )
    command = [sys.executable, "-c", script, "report", tree]
    done = subprocess.run(command, cwd=tree.parent, capture_output=True, timeout=300)
    assert (done.returncode, done.stderr.strip()) == (130, b"")


def test_help_loads_no_numerical_library(tmp_path):
    printed, imports = spawn("--help", folder=tmp_path, options=["-X", "importtime"]).communicate(timeout=60)
    assert b"report" in printed and b"typer" in imports and b"numpy" not in imports


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_leaves_nothing(tmp_path):
    source = workbook(tmp_path / "in.xlsx", S=[MOTORS, settings(Logic=MOTORS_LOGIC, Mission_time=10_000)])
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    # A test run in the background ignores SIGINT, and so would its children.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = spawn("report", source, "--runs", "1e9", folder=tmp_path, stderr=terminal, env=environment)
    signal.signal(signal.SIGINT, inherited)
    os.close(terminal)
    shown, deadline = b"", time.monotonic() + 300
    try:
        while b"%" not in shown and time.monotonic() < deadline:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
        assert process.communicate(timeout=60)[0] == b"" and process.returncode == 130
    finally:
        process.kill()
        os.close(screen)
    assert b"Simulation: Histories" in shown and b"Traceback" not in shown
    assert list(tmp_path.iterdir()) == [source]
