"""The template, and the opening of the report on a safety function."""

import json
import math

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from sdfxl.cli import app
from sdfxl.functions import RBD_MEAN_UNAVAIL, RBD_UNAVAIL

LOOP = [
    ["Name", "MooN", "λDU (FIT)", "λDD (FIT)", "β", "Test every (h)", "MTTR (h)"],
    ["PT", "2oo3", 100, 800, 0.05, 8760, 8],
    ["XV", None, 500, 0, None, 8760, 24],
]


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return result.stdout


def test_the_report_says_what_limits_the_level(tmp_path):
    path = tmp_path / "loop.csv"
    path.write_text("\n".join(",".join(str(cell or "") for cell in row) for row in LOOP), encoding="utf-8")
    results = json.loads(run("report", path, "--time", 87600, "--runs", 100, "--json"))
    sil, exact = results["sil"], RBD_MEAN_UNAVAIL(LOOP, None, 87600)
    assert [sil["pfd_avg"], results["safety"]["pfd_avg"]["value"]] == pytest.approx([exact, exact], rel=1e-9)
    assert [sil["sil_pfd"], sil["route_1h"], sil["level"], sil["limited_by"]] == [2, 0, 0, "architecture"]
    alone = {name: RBD_MEAN_UNAVAIL(LOOP, name, 87600) for name in ("PT", "XV")}
    assert {each["name"]: each["pfd_avg"] for each in sil["subsystems"]} == pytest.approx(alone, rel=1e-9)
    assert math.fsum(each["share"] for each in sil["subsystems"]) == pytest.approx(1)
    assert max(sil["pfd"]) == pytest.approx(RBD_UNAVAIL(LOOP, None, 8760), rel=0.01)


@pytest.mark.parametrize(("language", "title"), [("en", "Safety function"), ("fr", "Fonction de sécurité")])
def test_the_template_and_its_report_give_one_pfd_avg(language, title, tmp_path):
    template, report = tmp_path / "sil.xlsx", tmp_path / "report.xlsx"
    run("template", "sil", "--lang", language, "-o", template)
    run("report", template, "--runs", 100, "-o", report)
    stored = load_workbook(template, data_only=True).worksheets[1]
    front = [row for row in load_workbook(report).worksheets[0].values if row[0]]
    opening = next(at for at, row in enumerate(front) if row[0].startswith("PFDavg"))
    assert front[opening - 1][0] == title
    assert front[opening][2] == pytest.approx(
        next(row[1] for row in stored.values if row[0] == "PFDavg"), rel=1e-9
    )


def test_a_shared_crew_is_not_dropped_from_the_headline(tmp_path):
    path = tmp_path / "loop.csv"
    path.write_text("Name,MooN,λDU,Test every,MTTR,Crew size\nXV,1oo2,1e-4,730,500,1", encoding="utf-8")
    results = json.loads(run("report", path, "--time", 8760, "--runs", 100, "--json"))
    assert (
        results["sil"]["pfd_avg"]
        == results["safety"]["pfd_avg"]["value"]
        > results["sil"]["rows"][0]["pfd_avg"]
    )
