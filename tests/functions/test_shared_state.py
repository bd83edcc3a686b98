"""What is cached with a model is complete or absent, whatever interrupts a call or runs beside it."""

import contextvars
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

import sdfxl
from sdfxl import limits
from sdfxl.functions.cache import clear_models
from sdfxl.functions.registry import REGISTRY
from tests.functions.questions import answer, questions, same

PACKAGE = str(Path(sdfxl.__file__).parent)
CACHING = [name for name, function in REGISTRY.items() if not function.volatile]
INTERRUPTIONS = 2


def interrupted(name, call, at):
    """Raise on entering function number `at`. Returns, for each entered, whether it checks the time."""
    entered = []

    def trace(frame, event, _):
        if frame.f_code.co_filename.startswith(PACKAGE):
            entered.append(frame.f_code is limits.check_time.__code__)
            if len(entered) - 1 == at:
                raise limits.TimeLimitError("time is up") if entered[-1] else KeyboardInterrupt

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        with suppress(KeyboardInterrupt):
            contextvars.copy_context().run(answer, name, call)
    finally:
        sys.settrace(before)
    return entered


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")  # in a generator being closed
@pytest.mark.parametrize("name", CACHING)
def test_an_interrupted_call_changes_no_later_answer(name):
    draw = random.Random(name)
    for call, *_ in questions(name):
        clear_models()
        expected = answer(name, call)
        assert answer(name, call) == same(expected)
        clear_models()
        entered = interrupted(name, call, None)
        checks = [at for at, is_check in enumerate(entered) if is_check]
        for points in (range(len(entered)), checks):
            for at in draw.sample(points, min(INTERRUPTIONS, len(points))):
                clear_models()
                interrupted(name, call, at)
                assert answer(name, call) == same(expected), f"interrupted at call {at} of {call}"


@pytest.fixture
def eager_switching():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


@pytest.mark.parametrize("name", CACHING)
def test_threads_get_the_answers_of_one_thread(name, eager_switching):
    for calls in questions(name):
        clear_models()
        expected = [answer(name, call) for call in calls]
        clear_models()
        if "t" in calls[0] and len(calls) > 1:
            answer(name, calls[0] | {"t": 1})  # so that the threads start from one model
        repeats = 4 // len(calls)
        with ThreadPoolExecutor(4) as pool:
            answers = list(pool.map(lambda call: answer(name, call), calls * repeats))
        assert answers == [same(each) for each in expected * repeats]
