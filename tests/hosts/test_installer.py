"""The installer and the doctor, where no real install is needed. Windows and macOS are stood in for."""

import ast
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest.mock import MagicMock

import pytest

import install_addin
from sdfxl.errors import InputError
from sdfxl.functions import REGISTRY
from sdfxl.hosts import doctor, manage
from sdfxl.hosts.excel import office as excel_office
from sdfxl.hosts.excel.build import build_add_in
from sdfxl.hosts.excel.office import Excel
from sdfxl.hosts.libreoffice.build import build_extension
from sdfxl.hosts.libreoffice.office import LibreOffice
from tests.hosts.vba_excel import modules_of

USER = "Zoé" if sys.platform == "win32" else "Zoé 泵"  # Windows would be asked for its short name


def run_installer(*options, python=(sys.executable,)):
    command = [*python, install_addin.__file__, *options]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", timeout=300)


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("SDFXL_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("APPDATA", str(tmp_path / "Données"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    return tmp_path / "home"


def test_the_installer_needs_only_the_standard_library(repository):
    tree = ast.parse(Path(install_addin.__file__).read_text(encoding="utf-8"))
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert {getattr(node, "module", node.names[0].name) for node in imports} <= sys.stdlib_module_names
    subprocess.run([sys.executable, "-S", "-c", "import sdfxl.hosts.manage"], cwd=repository, check=True)


def test_build_only_writes_both_add_ins_for_this_python(tmp_path, home):
    folder = tmp_path / "mes compléments"
    assert run_installer("--build-only", folder).returncode == 0
    assert sorted(path.name for path in folder.iterdir()) == ["sdfxl.oxt", "sdfxl.xlam"] and not home.exists()
    assert all(
        f"Function {name}(" in modules_of(folder / "sdfxl.xlam")["SdfxlFunctions.bas"] for name in REGISTRY
    )
    with zipfile.ZipFile(folder / "sdfxl.oxt") as extension:
        settings = json.loads(extension.read("pythonpath/sdfxl_extension/settings.json"))
        for name in extension.namelist():
            if name.endswith(".py"):
                ast.parse(extension.read(name), feature_version=(3, 8))
    assert settings["command"][0] == sys.executable


def test_a_dry_run_changes_nothing(tmp_path, home):
    for options in ((), ("--uninstall",), ("--build-only", tmp_path / "built")):
        done = run_installer("--dry-run", *options)
        assert done.returncode == 0 and "Would" in done.stdout
    assert list(tmp_path.iterdir()) == []


def test_a_path_outside_the_code_page_of_the_output_is_printed(home, monkeypatch):
    monkeypatch.setenv("SDFXL_HOME", str(home / "Łukasz"))
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    done = run_installer("--dry-run", "--uninstall")
    assert done.returncode == 0 and "ukasz" in done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="needs a system with no Excel")
def test_a_program_that_is_not_there_is_refused_before_any_work(home):
    done = run_installer("--excel")
    assert done.returncode == 2 and "Excel was not found" in done.stderr and not home.exists()


def test_a_mac_is_told_of_libreoffice_and_calc(monkeypatch, capsys):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(manage, "offices", dict)
    for arguments, status in ((["find"], 0), (["find", "Excel"], 2)):
        assert manage.main(*arguments) == status
        told = capsys.readouterr().err
        assert "no xlwings functions" in told and "LibreOffice" in told and "sdfxl calc" in told


@pytest.mark.skipif(sys.platform == "win32", reason="there is no root")
def test_root_is_told_to_install_as_the_user(monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    with pytest.raises(InputError, match="without sudo"):
        LibreOffice(Path("soffice")).check_changeable()


@pytest.fixture
def pretend(home, monkeypatch):
    """Install with no real work; `failing` names a program that refuses the add-in."""

    def install(version, *asked, failing=None):
        def run(*command, **_):
            if "venv" in command:
                command[-1].mkdir(parents=True)
            if command[-2:] == ("add", failing):
                raise install_addin.Failure
            return " ".join(asked or install_addin.PROGRAMS)

        monkeypatch.setattr(install_addin, "run", run)
        monkeypatch.setattr(install_addin, "fingerprint", lambda: version)
        install_addin.install(install_addin.Home(home), list(asked), dry_run=False, rebuild=False)

    return install


@pytest.mark.parametrize(
    ("system", "build", "words"),
    [("win32", "win32", "x64"), ("win32", "win-arm64", "x64"), ("darwin", "x86_64", "Apple silicon")],
)
def test_a_python_with_no_wheels_is_refused_before_any_work(home, pretend, monkeypatch, system, build, words):
    monkeypatch.setattr(install_addin, "WINDOWS", system == "win32")
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr("sysconfig.get_platform", lambda: build)
    monkeypatch.setattr("platform.machine", lambda: build)
    with pytest.raises(install_addin.Failure, match=words):
        pretend("v1")
    assert not home.exists()


def versions(home):
    return sorted(path.name.split("-")[2] for path in home.glob("sdfxl-env-*"))


def test_an_environment_is_kept_exactly_as_long_as_a_program_uses_it(home, pretend):
    pretend("v1")
    with pytest.raises(install_addin.Failure):
        pretend("v2", failing="Excel")
    assert versions(home) == ["v1"]
    with pytest.raises(install_addin.Failure):
        pretend("v3", failing="LibreOffice")
    assert versions(home) == ["v1", "v3"]
    pretend("v4", "LibreOffice")
    assert versions(home) == ["v3", "v4"]
    install_addin.uninstall(install_addin.Home(home), ["Excel"], dry_run=False)
    assert versions(home) == ["v4"]
    install_addin.uninstall(install_addin.Home(home), ["LibreOffice"], dry_run=False)
    assert not home.exists()


def test_uninstalling_spares_the_users_own_files(home, pretend):
    pretend("v1")
    (home / "study.xlsx").touch()
    install_addin.uninstall(install_addin.Home(home), [], dry_run=False)
    assert [path.name for path in home.iterdir()] == ["study.xlsx"]


def test_an_extension_that_libreoffice_refuses_gives_way_to_the_old_one(home, monkeypatch):
    office, added = LibreOffice(Path("soffice")), []
    monkeypatch.setattr(LibreOffice, "profile", home)
    present = home / "user/uno_packages/cache/uno_packages/lu1.tmp_/sdfxl.oxt"
    present.mkdir(parents=True)
    (present.parents[2] / "uno_packages.pmap").write_bytes(b"org.sdfxl\nlu1.tmp")
    (present / "old.txt").touch()

    def unopkg(_, *arguments):
        with zipfile.ZipFile(arguments[-1]) as extension:
            added.append(extension.namelist())
        if len(added) == 1:
            raise InputError("no")

    monkeypatch.setattr(LibreOffice, "_unopkg", unopkg)
    with pytest.raises(InputError, match="refused the extension"):
        office.add(Path(sys.executable), build_extension(Path(sys.executable)))
    assert added[1] == ["old.txt"]


@pytest.fixture
def excel(home, tmp_path, monkeypatch):
    """A Windows with Excel and a sound install, for each test to break."""
    office, environment = Excel(Path(r"C:\Office\EXCEL.EXE")), tmp_path / USER
    environment.mkdir()
    for bits in (32, 64):
        (environment / excel_office.dll_name(bits)).touch()
    for module in (excel_office, doctor):
        monkeypatch.setattr(module, "run_program", lambda *_: "")
    monkeypatch.setattr(doctor, "registry_value", lambda *_: None)
    monkeypatch.setattr(doctor, "offices", lambda: {"Excel": office})
    with monkeypatch.context() as inside:
        inside.setattr(sys, "prefix", str(environment))
        python = environment / "Scripts/python.exe"
        office.add(python, build_add_in(python))
    return office


def diagnosis(capsys):
    status = doctor.run_doctor(self_test=False)
    printed = capsys.readouterr().out
    assert status == ("To mend it" in printed)
    return printed


def test_excel_gets_the_add_in_in_xlstart_and_loses_it(excel, capsys):
    assert excel.installed().parts[-3:] == ("Excel", "XLSTART", "sdfxl.xlam")
    assert f"{USER}{os.sep}Scripts{os.sep}python.exe\nAll is well" in diagnosis(capsys)
    excel.remove()
    assert "no add-in is installed" in diagnosis(capsys)


def test_pywin32_gets_a_cache_in_the_environment_before_the_server_runs(excel, tmp_path, monkeypatch):
    package, cached = tmp_path / "packages/win32com", []
    package.mkdir(parents=True)
    (package / "__init__.py").touch()
    monkeypatch.syspath_prepend(package.parent)
    monkeypatch.delitem(sys.modules, "win32com", raising=False)  # on Windows, the real one may be loaded
    monkeypatch.setattr(sys, "prefix", str(tmp_path / USER))
    monkeypatch.setattr(excel_office, "run_program", lambda *_: cached.append((package / "gen_py").is_dir()))
    excel.add(Path(sys.executable), b"new")
    assert cached == [True]


def test_an_environment_without_the_dll_does_not_replace_the_add_in(excel, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    before = excel.add_in.read_bytes()
    with pytest.raises(InputError, match=r"xlwings64.* is missing"):
        excel.add(Path(sys.executable), b"new")
    assert excel.add_in.read_bytes() == before


def test_the_doctor_finds_a_dll_taken_by_an_antivirus(excel, tmp_path, capsys):
    next(tmp_path.rglob("xlwings64*")).unlink()
    assert "antivirus" in diagnosis(capsys)


def test_the_doctor_finds_stale_or_damaged_wrappers(excel, monkeypatch, capsys):
    monkeypatch.setitem(REGISTRY, "NEWER", REGISTRY["LAW"])
    assert "another version" in diagnosis(capsys)
    excel.add_in.write_bytes(b"damaged")
    assert "are damaged" in diagnosis(capsys)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("d4f940ab-401b-4efc-aadc-ad5f3c50688a", "stops Excel from starting Python"),
        ("RequireAddinSig", "only signed"),
    ],
)
def test_the_doctor_finds_a_policy_that_blocks_the_add_in(excel, monkeypatch, capsys, setting, words):
    monkeypatch.setattr(doctor, "registry_value", lambda hive, key, name: int(name == setting))
    assert words in diagnosis(capsys)


def test_a_self_test_that_excel_never_ends_ends_that_excel(excel, tmp_path, monkeypatch):
    process = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    application = MagicMock(CalculateFull=process.wait)
    for name, module in {
        "pywintypes": MagicMock(com_error=ConnectionError),
        "win32com.client": MagicMock(DispatchEx=lambda _: application),
        "win32process": MagicMock(GetWindowThreadProcessId=lambda _: (0, process.pid)),
    }.items():
        monkeypatch.setitem(sys.modules, name, module)
    monkeypatch.setattr(excel_office, "_SECONDS", 0.1)
    with pytest.raises(InputError, match="Excel: gave no answer"):
        excel.recalculate(tmp_path / "test.xlsx", tmp_path)


def test_the_doctor_finds_a_store_edition_and_a_bad_time_limit(excel, monkeypatch, capsys):
    monkeypatch.setattr(doctor, "offices", lambda: {"Excel": Excel(Path(r"C:\WindowsApps\EXCEL.EXE"))})
    monkeypatch.setenv("SDFXL_TIME_LIMIT", "-1")
    printed = diagnosis(capsys)
    assert "Microsoft Store" in printed and "not a number of seconds" in printed
