"""What holds for every worksheet function, present and future."""

import copy
import math
import subprocess
import sys

import pytest

from sdfxl import InputError, functions
from sdfxl.functions import cache
from sdfxl.functions.arguments import system_of
from sdfxl.functions.registry import REGISTRY
from sdfxl.functions.samples import PUMPS
from sdfxl.limits import time_limit
from sdfxl.tables.cells import CellError

ODD_ARGUMENTS = [
    None,
    "",
    "x",
    -1,
    0,
    0.5,
    True,
    math.inf,
    math.nan,
    CellError("#N/A"),
    [],
    [[]],
    [["a", None], [1, 2]],
]


def assert_plain(result):
    rows = result if isinstance(result, list) else [[result]]
    assert rows
    assert len({len(row) for row in rows}) == 1
    for cell in (cell for row in rows for cell in row):
        assert type(cell) in (float, int, str)
        assert cell == cell


@pytest.mark.parametrize("name", REGISTRY)
def test_the_example_gives_plain_values_and_leaves_its_arguments_alone(name):
    example = copy.deepcopy(REGISTRY[name].example)
    assert_plain(getattr(functions, name)(*example))
    assert example == REGISTRY[name].example


@pytest.mark.parametrize("name", REGISTRY)
def test_an_odd_argument_gives_a_result_or_an_input_error(name):
    function = REGISTRY[name]
    example = [*function.example, *[None] * (len(function.arguments) - len(function.example))]
    for position in range(len(example)):
        for odd in ODD_ARGUMENTS:
            try:
                with time_limit(120):
                    assert_plain(getattr(functions, name)(*example[:position], odd, *example[position + 1 :]))
            except InputError as error:
                assert len(str(error)) > 15


def test_a_model_is_read_once_for_equal_cells():
    assert system_of(copy.deepcopy(PUMPS), None) is system_of(PUMPS, None)
    assert system_of([["Name", "Rate"], ["A", 1]], None).components[0].life.rate == 1
    with pytest.raises(InputError):
        system_of([["Name", "Rate"], ["A", True]], None)


def test_the_cache_of_models_is_bounded():
    first = system_of(PUMPS, None)
    for rate in range(cache.MAX_MODELS):
        system_of([["Name", "Rate"], ["A", rate + 0.5]], None)
    assert system_of(PUMPS, None) is not first


def test_a_weibull_mean_loads_no_heavy_library():
    script = "import sys; from sdfxl.functions import WEIBULL_MTBF as f; f(1, 2); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True)
    assert "sdfxl.functions.laws" in loaded.stdout.split()
    assert not {"numba", "scipy", "openpyxl", "lark", "xlwings"} & set(loaded.stdout.split())
