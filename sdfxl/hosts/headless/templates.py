"""Templates with a value stored beside each formula, so that they show numbers with no add-in."""

from sdfxl.errors import InputError
from sdfxl.hosts.headless.calc import calculate
from sdfxl.workbook.book import refresh_charts
from sdfxl.workbook.language import Language
from sdfxl.workbook.templates import build_template


def template_bytes(name: str, lang: str = "en") -> bytes:
    calculation = calculate(build_template(name, Language(lang)).content(), name, lang)
    if calculation.problems:
        raise InputError("a fault in sdfxl, please report it: {fault}", fault=calculation.problems[0])
    return refresh_charts(calculation.content)
