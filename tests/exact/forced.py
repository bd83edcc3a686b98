"""Random tables solved whole, and again with truncation forced: the bounds must hold the whole's values."""

import math
import random
from contextlib import contextmanager, suppress
from unittest.mock import patch

import numpy as np

from sdfxl import InputError
from sdfxl.engines.exact import chains, measures
from sdfxl.engines.exact.budget import budget, screening
from sdfxl.functions.arguments import system_of
from sdfxl.functions.cache import clear_models
from tests.exact.random_tables import random_table

TIMES = np.array([30.0, 400.0, 6000.0])
QUESTIONS = {
    "availability": lambda system: measures.availability(system, TIMES),
    "early availability": lambda system: measures.availability(system, TIMES[:1]),
    "long run": lambda system: measures.availability(system, np.array([math.inf])),
    "mean availability": lambda system: measures.mean_availability(system, TIMES[:2]),
    "summary": measures.summary,
    "reliability": lambda system: measures.reliability(system, TIMES),
    "mttf": measures.mttf,
}


@contextmanager
def truncation_forced(digits, tolerance):
    clear_models()
    with (
        patch.object(chains, "_ALWAYS_WHOLE", 1),
        patch.object(chains, "_in_use", {}),
        patch("sdfxl.engines.exact.budget._FIRST_DIGITS", digits),
        screening(tolerance),
    ):
        yield
    clear_models()


def scaled_table(seed):
    """Failures are from as frequent as repairs to a hundred times rarer."""
    (header, *rows), logic = random_table(seed, most_rows=5)
    scale = random.Random(seed).choice([1, 3, 10, 30])
    scaled = [
        [
            scale * cell if cell and name.startswith("MTTF") else cell
            for name, cell in zip(header, row, strict=True)
        ]
        for row in rows
    ]
    return [header, *scaled], logic


def shares_of_bounds(seed, most_states):
    """For each question that left states out, the largest share of its bound that its true error takes."""
    table, wholes = scaled_table(seed), {}
    for name, ask in QUESTIONS.items():
        with suppress(InputError), budget(states=most_states):
            wholes[name] = ask(system_of(*table))
    shares = {}
    with truncation_forced(1 + seed % 3, [0.3, 1e-2, 1e-4][seed // 3 % 3]):
        for name, (whole, _) in wholes.items():
            value, error = QUESTIONS[name](system_of(*table))
            with np.errstate(invalid="ignore"):
                gaps = np.where(value == whole, 0.0, np.abs(value - whole) - 1e-7 * np.abs(whole) - 1e-40)
            if error.any() or not (gaps <= 0).all():
                shares[name] = float(np.max(np.maximum(gaps, 0.0) / (error + 1e-300)))
    return shares
