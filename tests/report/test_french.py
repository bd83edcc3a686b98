import pytest

from sdfxl.messages import Message
from sdfxl.workbook.language import Language
from sdfxl.workbook.report.terminal import summary_lines
from tests.report.studies import STUDIES


@pytest.mark.parametrize("study", STUDIES)
def test_a_french_summary_has_no_english(results_of, study):
    tr = Language("fr")
    text = " ".join(line.text for line in summary_lines(results_of(study), tr, 100))
    assert tr.missing == set()
    assert not set(text.lower().split()) & {
        "the",
        "of",
        "and",
        "is",
        "with",
        "sheet",
        "cell",
        "over",
        "failed",
    }


def test_numbers_and_phrases_take_french_marks():
    tr = Language("Français")
    assert (tr.number(0.99987717), tr.number(12345.6), tr.number(7.1e-7)) == (
        "0,99987717",
        "12\u00a0346",
        "7,100E-07",
    )
    phrase = Message("{names} and {count:,} more", names="A", count=1500)
    assert (phrase, tr(phrase)) == ("A and 1,500 more", "A et 1\u00a0500 autres")
