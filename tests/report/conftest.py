import pytest

from sdfxl.workbook.report.analysis import Request, analyse
from tests.report.studies import STUDIES, workbook


@pytest.fixture(scope="session")
def analysed():
    return {}


@pytest.fixture
def results_of(tmp_path, analysed, request):
    """Analyse one of the STUDIES, or a list of tables, with the command's options."""

    def run(study, **options):
        is_shared = isinstance(study, str) and not options and "monkeypatch" not in request.fixturenames
        if is_shared and study in analysed:
            return analysed[study]
        tables = STUDIES[study] if isinstance(study, str) else study
        results = analyse(Request(workbook(tmp_path / "study.xlsx", Model=tables), **options))
        return analysed.setdefault(study, results) if is_shared else results

    return run
