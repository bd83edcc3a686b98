"""One real install as an ordinary user, then real LibreOffice. The last test uninstalls."""

import json
import math
import os
import signal
import subprocess
import sys
import time

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.worksheet.formula import ArrayFormula

from sdfxl.functions import REGISTRY, WEIBULL_MTBF
from sdfxl.hosts.headless.calc import calculate
from sdfxl.hosts.libreoffice.build import SERVICE, WORKER
from sdfxl.hosts.selftest import mismatches
from sdfxl.tables.cells import CellError
from sdfxl.workbook.templates import TEMPLATES
from tests.hosts.user import SYSTEM_PYTHON, scratch_user
from tests.templates.recalculation import differences_after_recalculation

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="drives Debian's LibreOffice")

DATA = ".local/share/sdfxl"
PROFILE = ".config/libreoffice/4"


def install(user, *options, **variables):
    return user.run(user.python, user.home / "source/install_addin.py", *options, **variables)


def doctor(user, *options, **variables):
    return user.run(user.home / DATA / "sdfxl", "doctor", *options, **variables)


def environments(user):
    return sorted((user.home / DATA).glob("sdfxl-env-*"))


def workers(user):
    """The worker processes of this user's own install."""
    listing = subprocess.run(
        ["ps", "-eww", "-o", "pid,args"], capture_output=True, text=True, errors="replace"
    ).stdout
    mark = user.home.name.split()[-1]
    return [int(line.split()[0]) for line in listing.splitlines() if WORKER in line and mark in line]


def soon(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


@pytest.fixture(scope="module")
def user(repository, soffice):
    if subprocess.run([SYSTEM_PYTHON, "-c", "import uno"]).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("python3-uno is not installed")
    with scratch_user() as user:
        for name in ("sdfxl", "install_addin.py", "pyproject.toml", "README.md"):
            user.receive(repository / name, f"source/{name}")
        done = install(user)
        assert done.returncode == 0 and "In LibreOffice" in done.stdout, done.stdout
        yield user


@pytest.fixture
def calc(user, soffice):
    with user.calc(soffice) as calc:
        yield calc


def answers(calc, *formulas):
    """What those formulas give in a new document."""
    address = f"A1:A{len(formulas)}"
    calc.ask("open")
    calc.ask("enter", 0, address, [[formula] for formula in formulas])
    return [value for [value] in calc.ask("read", 0, address)]


def latest_error(calc):
    calc.ask("enter_array", 0, "F1:I2", "=SDFXL_ERRORS()")
    calc.ask("recalculate")
    return calc.ask("read", 0, "F2")[0][0]


def test_every_call_gives_pythons_answer_with_no_kernel_left_to_compile(user, calc, every_call):
    def read(address):
        rows = calc.ask("read", 0, address)
        return [[CellError(cell) if cell in ("#VALUE!", "#NUM!") else cell for cell in row] for row in rows]

    kernels = set(user.home.rglob("*.nbc"))
    path, checks = every_call
    calc.ask("open", str(user.receive(path)))
    calc.ask("recalculate")
    assert list(mismatches(checks, read)) == []
    assert kernels and set(user.home.rglob("*.nbc")) == kernels


def test_a_changed_input_changes_the_result_which_is_saved_and_reopened(user, calc, repository, tmp_path):
    path = user.receive(repository / "workbooks/motorisation.xlsx")
    book = load_workbook(path)
    cells = [cell for row in book.worksheets[0].iter_rows() for cell in row]
    result = next(cell for cell in cells if str(cell.value).startswith("=RBD_AVAIL("))
    changed = next(cell for cell in cells if str(cell.value).startswith("MDT")).offset(row=1)
    where = (result.parent.title, result.coordinate)
    stored = load_workbook(path, data_only=True)[where[0]][where[1]].value

    calc.ask("open", str(path))
    calc.ask("recalculate")
    assert calc.ask("read", *where) == [[pytest.approx(stored, rel=1e-12)]]
    calc.ask("enter", changed.parent.title, changed.coordinate, [[str(100 * changed.value)]])
    [[lower]] = calc.ask("read", *where)
    assert lower < stored - 1e-6
    saved = user.home / "enregistré.xlsx"
    calc.ask("save", str(saved))
    calc.ask("close")

    assert load_workbook(saved)[where[0]][where[1]].value.startswith("=RBD_AVAIL(")
    calc.ask("open", str(saved))
    calc.ask("recalculate")
    assert calc.ask("read", *where) == [[pytest.approx(lower, rel=1e-12)]]
    (tmp_path / "again.xlsx").write_bytes(calculate(saved.read_bytes(), saved.name).content)
    again = load_workbook(tmp_path / "again.xlsx", data_only=True)[where[0]][where[1]].value
    assert again == pytest.approx(lower, rel=1e-12)


@pytest.mark.parametrize("name", TEMPLATES)
def test_each_workbook_recalculates_to_its_stored_values(user, calc, repository, name):
    assert not differences_after_recalculation(calc, user, repository / f"workbooks/{name}.xlsx")


def test_a_skipped_argument_is_blank_a_zero_is_zero_and_a_doubt_is_refused(calc):
    assert answers(calc, "=WEIBULL_R(;1;2)", "=WEIBULL_R(0;2;2)", "=WEIBULL_R(1-1;3;2)") == [0, 1, 1]
    calc.ask("enter", 0, "A4", [["=WEIBULL_R(1-1;1;2)"]])
    calc.ask("recalculate")
    assert calc.ask("read", 0, "A1:A4") == [["#VALUE!"], [1], [1], ["#VALUE!"]]
    assert "=WEIBULL_R(;1;2) skips argument 1" in latest_error(calc)
    calc.ask("enter", 0, "A1", [['=WEIBULL_R("";1;2)']])
    calc.ask("recalculate")
    assert calc.ask("read", 0, "A1:A4") == [[0], [1], [1], [1]]
    calc.ask(
        "enter",
        0,
        "A5:B6",
        [["=WEIBULL_R(;4;1)", "0.25"], ["=WEIBULL_R($Sheet1.B$5;4;1)", "=WEIBULL_R(B5;4;1)"]],
    )
    calc.ask("recalculate")
    assert calc.ask("read", 0, "A5:A6") == [[0], [pytest.approx(math.exp(-1))]]
    calc.ask("enter", 0, "B5", [["0"]])
    assert calc.ask("read", 0, "A6") == [["#VALUE!"]]


def test_a_function_whose_input_it_has_yet_to_calculate_gets_that_input(calc):
    """Basic gives 0 for a function that is called while it runs, as it would be if a macro read that cell."""
    [first, *_] = answers(calc, "=WEIBULL_R(A2;1;1)", "=WEIBULL_R(A3;1;1)", "=WEIBULL_R(1;1;1)")
    assert first == pytest.approx(math.exp(-math.exp(-math.exp(-1))))


def test_formats_count_and_a_refusal_gives_the_sheets_address(user, calc, tmp_path):
    book = Workbook()
    sheet = book.active
    sheet.title = "Station"
    for row in (["Name", "MTTF (h)", "MTTR (h)"], ["A", 10, 8 / 24], ["B", "=2*5", None], [0.5, 0.5, 0.25]):
        sheet.append(row)
    sheet.merge_cells("C2:C3")
    sheet["C2"].number_format = sheet["A4"].number_format = sheet["C4"].number_format = "h:mm"
    sheet["B3"].number_format = '0" days"'
    for row, formula in enumerate(
        ("AVAIL(A1:C3)", 'RELIABILITY(A1:C2,"A",C4)', 'RELIABILITY(A1:C2,"A",0.3)'), 1
    ):
        sheet[f"E{row}"] = f"=RBD_{formula}"
    book.save(tmp_path / "looks.xlsx")
    calc.ask("open", str(user.receive(tmp_path / "looks.xlsx")))
    due = [10 / 18 * 240 / 248, math.exp(-0.6), math.exp(-0.03)]
    assert calc.ask("read", 0, "E1:E3") == [[pytest.approx(value)] for value in due]
    calc.ask("enter", 0, "E2:E3", [['=RBD_RELIABILITY(A1:C2;"A";A4)'], ['=RBD_RELIABILITY(A1:C2;"A";B4)']])
    assert "cannot tell apart" in latest_error(calc)
    calc.ask("enter", 0, "E2:E3", [[""], [""]])
    calc.ask("enter", 0, "B2", [["lots"]])
    assert latest_error(calc).startswith("Station!B2 (A, MTTF")


def test_zeros_and_formats_are_right_in_a_workbook_that_is_recalculated_as_it_loads(user, calc, tmp_path):
    book = Workbook()
    book.active.append(
        [0, "=WEIBULL_R(A1,1,2)", "=WEIBULL_R(0,2,2)", "=WEIBULL_R(A1*2,3,2)", "=WEIBULL_R(,4,2)"]
    )
    book.active.append([0.25, "=-LN(WEIBULL_R(A2,1,1))"])
    book.active["A2"].number_format = "h:mm"
    book.save(tmp_path / "zero.xlsx")
    calc.ask("recalculate_on_loading", True)
    calc.ask("open", str(user.receive(tmp_path / "zero.xlsx")))
    calc.ask("recalculate_on_loading", False)
    assert calc.ask("read", 0, "B1:E1") == [[1, 1, 1, 0]] and calc.ask("read", 0, "B2") == [
        [pytest.approx(6)]
    ]


def test_the_menu_opens_help_on_every_function(calc):
    calc.ask("open")
    calc.ask("menu", f"service:{SERVICE}?help")
    calc.ask("choose_newest")
    listed = {name.partition("(")[0] for [name] in calc.ask("read", 0, "A1:A2000")}
    assert set(REGISTRY) <= listed


def test_errors_are_real_and_a_surplus_argument_is_refused(calc):
    formulas = ("=IFERROR(WEIBULL_MTBF(-1;2);7)", "=WEIBULL_MTBF(1/0;2)", "=WEIBULL_MTBF(1;2;3)")
    assert answers(calc, *formulas) == [7, "#DIV/0!", "#VALUE!"]
    assert "was given 3 arguments" in latest_error(calc)


def test_the_wrappers_of_an_older_version_are_replaced_at_start_up(user, soffice):
    with user.calc(soffice) as calc:
        calc.ask("open")
    module = user.home / PROFILE / "user/basic/Standard/sdfxl.xba"
    module.write_bytes(module.read_bytes().replace(b"WEIBULL_MTBF", b"OLDER_NAME"))
    with user.calc(soffice) as calc:
        assert answers(calc, "=WEIBULL_MTBF(0.5;1)", "=OLDER_NAME(0.5;1)") == [2, "#NAME?"]


def test_formulas_saved_by_excel_are_bound_on_opening(user, calc, tmp_path):
    book = Workbook()
    for prefix in ("[1]!", "_xludf.", r"'C:\Users\d''Arc\sdfxl.xlam'!"):
        book.active.append([f"=1+{prefix}WEIBULL_MTBF(0.5,1)"])
    book.active["A4"] = ArrayFormula("A4:A5", "=[1]!WEIBULL_R({0;1E+9},1,1)")
    book.save(tmp_path / "from excel.xlsx")
    calc.ask("open", str(user.receive(tmp_path / "from excel.xlsx")))
    assert soon(lambda: calc.ask("read", 0, "A1:A5") == [[3], [3], [3], [1], [0]])


def test_the_worker_restarts_by_itself_and_ends_with_libreoffice(user, soffice):
    with user.calc(soffice) as calc:
        assert answers(calc, "=WEIBULL_MTBF(5E-5;2)") == [WEIBULL_MTBF(5e-5, 2)]
        [first] = workers(user)
        os.kill(first, signal.SIGKILL)
        assert soon(lambda: not workers(user))
        assert answers(calc, "=WEIBULL_MTBF(0.5;1)") == [2]
        [second] = workers(user)
        calc.ask("menu", f"service:{SERVICE}?restart")
        assert soon(lambda: workers(user) not in ([], [second]))
    assert soon(lambda: not workers(user))


def test_the_time_limit_ends_a_long_cell_and_names_the_command_line(user, soffice):
    with user.calc(soffice, SDFXL_TIME_LIMIT="0,5") as calc:
        table = '{"Name";"MTTF";"MTTR"|"A";10;1}'
        assert answers(calc, f'=MC_AVAIL({table};"A";1000;100000000)') == ["#NUM!"]
        assert "sdfxl calc" in latest_error(calc)


def test_the_installer_waits_for_libreoffice_to_be_closed(user, calc):
    calc.ask("open")
    assert "must be mended first" in install(user, "--dry-run").stdout
    for options in ((), ("--uninstall",)):
        done = install(user, *options)
        assert done.returncode == 2 and "LibreOffice is open" in done.stdout


def test_installing_again_and_a_failed_upgrade_leave_it_working(user):
    before = environments(user)
    assert install(user, "--libreoffice").returncode == 0
    project = user.home / "source/pyproject.toml"
    project.write_text("[broken", encoding="utf-8")
    failed = install(user)
    assert failed.returncode == 2 and "pip failed" in failed.stdout
    assert environments(user) == before and len(before) == 1
    done = doctor(user, "--self-test")
    assert done.returncode == 0 and "formulas give Python's answers" in done.stdout, done.stdout


def test_a_missing_interpreter_is_explained_in_cells_and_by_the_doctor(user, soffice):
    settings = max((user.home / PROFILE).glob("user/uno_packages/**/settings.json"), key=os.path.getmtime)
    broken = json.loads(settings.read_text(encoding="ascii"))
    broken["command"][0] += "-gone"
    settings.write_text(json.dumps(broken), encoding="ascii")
    with user.calc(soffice) as calc:
        assert answers(calc, "=WEIBULL_MTBF(0.5;1)") == ["#N/A"]
        assert "install_addin.py" in latest_error(calc)
    done = doctor(user, "--self-test")
    assert done.returncode == 1 and "the worker does not start" in done.stdout and "shows #N/A" in done.stdout


def test_uninstalling_leaves_nothing(user, soffice):
    done = install(user, "--uninstall")
    assert done.returncode == 0, done.stdout
    left = [path for folder in user.home.glob(".*") for path in folder.rglob("*")]
    assert [path for path in left if "sdfxl" in path.name.lower()] == []
    settings = [path for path in left if path.is_file() and path.suffix != ".rdb"]  # those keep freed pages
    assert [path for path in settings if b"org.sdfxl" in path.read_bytes()] == []
    assert not list((user.home / "source").rglob("__pycache__"))
    with user.calc(soffice) as calc:
        assert answers(calc, "=WEIBULL_MTBF(0.5;1)") == ["#NAME?"]
    assert install(user, "--uninstall").returncode == 0
