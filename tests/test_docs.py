"""The manual's examples give what it shows, its links lead somewhere, and its references are complete."""

import datetime
import doctest
import io
import itertools
import re
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.worksheet.formula import ArrayFormula

from sdfxl.functions.reference import reference_page
from sdfxl.hosts.headless.calc import calculate
from sdfxl.model.features import COLUMNS
from sdfxl.workbook.templates import TEMPLATES

ROOT = Path(__file__).resolve().parent.parent
README, DOCS = ROOT / "README.md", ROOT / "docs"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]
RESULT_ROWS, RESULT_COLUMNS = 20, 8
LINK = r'(?:\]\(|src=")(?!https?:)([^)"\s]+)'


def text_of(page):
    return page.read_text(encoding="utf-8")


def python_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [*filter(python_blocks, PAGES)], ids=lambda page: page.name)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("\n".join(python_blocks(page)), {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    ).run(test)
    assert attempted > 0
    assert failed == 0


def recipes():
    """Each section that shows a table and a formula, by heading."""
    sections = [
        section
        for page in (README, DOCS / "recipes.md", DOCS / "demarrage.md")
        for section in re.split(r"^#+ ", text_of(page), flags=re.MULTILINE)
    ]
    return {
        section.partition("\n")[0]: section for section in sections if "`=" in section and "\n|" in section
    }


def values_shown(section):
    return re.findall(r"`(=[^`]+)`\s(?:gives|donne)\s\*\*(.+?)\*\*", section)


def tables_shown(section):
    """Each table, after the paragraph that leads to it."""
    paragraphs = section.split("\n\n")
    for lead, paragraph in itertools.pairwise(paragraphs):
        if paragraph.startswith("|"):
            header, _, *rows = (
                [cell.strip() for cell in line.split("|")[1:-1]] for line in paragraph.splitlines()
            )
            yield lead, [header, *rows]


def typed(text):
    """What a spreadsheet makes of typed text."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return datetime.date.fromisoformat(text)
    if re.fullmatch(r"\d+([.,]\d+)?", text):
        return float(text.replace(",", "."))
    return text or None


def stored(formula):
    """A formula as a file holds it, even if it was typed in French."""
    return formula.replace(",", ".").replace(";", ",") if ";" in formula else formula


def workbook_of(section):
    """The workbook that a reader would type, and what the page shows at the place of each formula.

    A table goes where the last words before it say ("from A1:"), or else is the result of the last formula.
    """
    book, shown = openpyxl.Workbook(), {}
    results = [(None, formula, value) for formula, value in values_shown(section)]
    for lead, table in tables_shown(section):
        if corner := re.search(r"\b([A-Z]\d+) ?:$", lead):
            top, left = coordinate_to_tuple(corner[1])
            for row, cells in enumerate(table, top):
                for column, text in enumerate(cells, left):
                    book.active.cell(row, column, typed(text))
        else:
            results.append((*re.findall(r"(?:In ([A-Z]\d+), )?`(=[^`]+)`", lead)[-1], table))
    for index, (place, formula, result) in enumerate(results):
        first = book.active[place or f"Q{1 + index * RESULT_ROWS}"]
        last = first if isinstance(result, str) else first.offset(RESULT_ROWS - 1, RESULT_COLUMNS - 1)
        first.value = ArrayFormula(f"{first.coordinate}:{last.coordinate}", stored(formula))
        shown[first.coordinate] = result
    return book, shown


def rounds_to(value, text):
    number = Decimal(text.replace(",", "."))
    return abs(Decimal(value) - number) <= Decimal("0.5").scaleb(number.as_tuple().exponent)


@pytest.mark.parametrize("title", recipes())
def test_a_recipe_gives_the_numbers_that_it_shows(title):
    book, shown = workbook_of(recipes()[title])
    book.save(file := io.BytesIO())
    result = calculate(file.getvalue(), "book.xlsx")
    assert result.problems == []
    sheet = openpyxl.load_workbook(io.BytesIO(result.content), data_only=True).active
    pairs = []
    for place, expected in shown.items():
        if isinstance(expected, str):
            pairs.append((sheet[place].value, expected))
            continue
        top, left = coordinate_to_tuple(place)
        header, *rows = sheet.iter_rows(top, top + RESULT_ROWS - 1, left, left + RESULT_COLUMNS - 1, True)
        found = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
        for name, *texts in expected[1:]:
            pairs += [
                (found[name][column], text) for column, text in zip(expected[0][1:], texts, strict=True)
            ]
    assert [(value, text) for value, text in pairs if not rounds_to(value, text)] == []


def test_every_recipe_is_run():
    assert set(re.findall(r"^## (.*)", text_of(DOCS / "recipes.md"), re.MULTILINE)) < set(recipes())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(LINK, text_of(page))]
    broken = []
    for page, link in links:
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{page.name}: {link}")
    assert links
    assert broken == []


def test_the_readme_lists_every_page():
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"({path})" not in text_of(README)] == []


def test_the_table_reference_names_every_column():
    assert [name for name in COLUMNS if f"`{name}`" not in text_of(DOCS / "tables.md")] == []


def test_every_template_is_described():
    assert [name for name in TEMPLATES if f"`{name}`" not in text_of(DOCS / "workbooks.md")] == []


def test_every_benchmark_is_reported():
    pages = text_of(DOCS / "performance.md") + text_of(DOCS / "validation.md")
    scripts = [path.stem for path in (ROOT / "tests" / "benchmarks").glob("[!_]*.py")]
    assert scripts
    assert [name for name in scripts if f"`{name}`" not in pages] == []


def test_the_function_reference_is_current():
    assert text_of(DOCS / "functions.md") == reference_page()
