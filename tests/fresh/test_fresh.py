import pytest

from tests.fresh.cases import RIGHT, USEFUL, load, outcome


@pytest.mark.parametrize("case", list(load()), ids=lambda case: case.name)
def test_the_table_gives_its_intended_answer_as_typed_or_as_advised(case):
    verdict, text = outcome(case)
    assert verdict in {RIGHT, USEFUL}, text
