import io
import math
import re
from zipfile import ZipFile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook
from python_calamine import CalamineWorkbook

from sdfxl.workbook.book import Book, refresh_charts
from sdfxl.workbook.charts import Axis, Curve, bar_chart, place_chart, scatter_chart
from sdfxl.workbook.sheet import Formula
from sdfxl.workbook.style import format_for, number_text
from sdfxl.workbook.text import text_width, wrapped


def one_cell(value):
    book = Book()
    book.sheet("S").write(1, 1, value)
    return book.content()


def first_cell(content):
    return load_workbook(io.BytesIO(content)).active["A1"]


def charted():
    book = Book()
    sheet = book.sheet("It's <here>")
    table = sheet.table(
        1, 1, ["Name", "x", "y"], [["a<b", 1, 0.25], ["=c", 2, math.inf], ["d", 3, Formula("=1/8")]]
    )
    curve = Curve("y", table.column(1), table.column(2))
    below = place_chart(sheet, scatter_chart("Curve", Axis("x"), Axis("y"), [curve]), 6, 1)
    place_chart(sheet, bar_chart("Bars", table.column(0), table.column(1), Axis()), below, 1)
    return book.content()


def chart_xml(content, number):
    return ZipFile(io.BytesIO(content)).read(f"xl/charts/chart{number}.xml").decode()


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-2", "@SUM(A1)", "#N/A", "1.5", "TRUE", "<b>&amp;", "_x0041_"]
)
def test_text_is_read_back_as_the_same_text_by_another_reader(text):
    content = one_cell(text)
    assert first_cell(content).data_type == "s"
    assert CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python() == [[text]]


def test_characters_that_xml_forbids_become_a_visible_mark():
    assert first_cell(one_cell("a\x00b\x1b[2J\ud800\uffff")).value == "a\ufffdb\ufffd[2J\ufffd\ufffd"


@pytest.mark.parametrize("character", ["x", "😀"])
def test_a_long_text_is_cut_to_what_excel_holds(character):
    text = first_cell(one_cell(character * 40_000)).value
    assert text.endswith("…") and 16_000 < len(text.encode("utf-16-le")) // 2 <= 32_767


def test_only_a_formula_is_written_as_one():
    assert first_cell(one_cell(Formula("=1+1"))).data_type == "f"


@pytest.mark.parametrize(
    ("value", "text", "format"),
    [
        (0.99999929, "0.999999290", "#,##0.000000000"),
        (0.999877171, "0.99987717", "#,##0.00000000"),
        (7.1e-7, "7.100E-07", "0.000E+00"),
        (0.5, "0.50000", "#,##0.00000"),
        (12345.678, "12,346", "#,##0"),
        (3, "3", "#,##0"),
        (1e40, "1.000E+40", "0.000E+00"),
    ],
)
def test_numbers_stay_numbers_and_can_be_read(value, text, format):
    cell = first_cell(one_cell(value))
    assert (cell.value, cell.number_format, number_text(value)) == (value, format, text)
    assert format_for(value) == format


@given(st.floats(1e-12, 0.09))
def test_a_number_near_one_shows_its_gap_to_three_digits(gap):
    assert 1 - float(number_text(1 - gap)) == pytest.approx(gap, rel=6e-3)


def test_infinity_is_a_symbol_and_nan_is_never_written():
    assert first_cell(one_cell(math.inf)).value == "∞"
    with pytest.raises(ValueError, match="NaN"):
        one_cell(math.nan)


def test_sheet_names_are_made_valid_and_unique():
    book = Book()
    names = [book.sheet(name).name for name in ("a/b:[c]", "x" * 40, "X" * 40, "History", "'", "")]
    assert names == ["a b  c", "x" * 31, "X" * 29 + " 2", "History 2", "Sheet", "Sheet 2"]


def test_a_column_too_narrow_for_its_number_is_widened():
    book = Book()
    sheet = book.sheet("S", [6, 6, 6])
    for column, (value, format) in enumerate([(1 - 1e-12, ""), (0.25, "0%"), (5e6, '#,##0" hours"')], 1):
        sheet.write(1, column, value, format=format)
    widths = load_workbook(io.BytesIO(book.content())).active.column_dimensions
    assert widths["A"].width >= 17 and widths["B"].width == 6 and widths["C"].width >= 14


def test_a_row_grows_with_its_text():
    book = Book()
    sheet = book.sheet("S", [20, 20])
    sheet.paragraph(1, 1, "word " * 50, 2)
    sheet.paragraph(2, 1, "word", 2)
    heights = load_workbook(io.BytesIO(book.content())).active.row_dimensions
    assert heights[2].height == 15 and heights[1].height >= 6 * 12


@given(st.text("ab mW", max_size=80), st.integers(20, 200))
def test_wrapping_loses_nothing_and_fits(text, width):
    lines = wrapped(text, width, 9)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(text_width(line, 9) <= width + 1e-9 for line in lines)


def test_saving_gives_the_same_bytes_and_holds_no_date():
    assert charted() == charted()
    archive = ZipFile(io.BytesIO(charted()))
    assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
    assert set(re.findall(r">(\d{4})-", archive.read("docProps/core.xml").decode())) == {"2000"}


def test_fonts_are_written_in_the_order_of_the_schema():
    styles = ZipFile(io.BytesIO(charted())).read("xl/styles.xml").decode()
    bold = next(font for font in re.findall("<font>(.*?)</font>", styles) if "<b " in font)
    assert re.findall(r"<(\w+)", bold) == ["b", "sz", "color", "name", "family"]


def test_charts_show_both_axes_and_carry_their_values():
    curve, bars = chart_xml(charted(), 1), chart_xml(charted(), 2)
    assert curve.count('<delete val="0"') == bars.count('<delete val="0"') == 2
    assert re.findall("<v>(.*?)</v>", curve) == ["y", "1.0", "2.0", "3.0", "0.25"]
    assert re.findall("<v>(.*?)</v>", bars)[1:4] == ["a&lt;b", "=c", "d"]


def test_charts_take_the_values_of_formulas_once_those_are_stored():
    from sdfxl.hosts.headless.calc import calculate

    refreshed = refresh_charts(calculate(charted(), "book").content)
    assert '<pt idx="2"><v>0.125</v>' in chart_xml(refreshed, 1)
