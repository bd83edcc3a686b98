"""Random numbers: one xoshiro256++ stream a history, and durations drawn from it."""

import math

import numpy as np

from sdfxl.engines.memory import Record, compiled, inlined

NEVER, INSTANT, FIXED, EXPONENTIAL, WEIBULL, NORMAL, LOGNORMAL, GAMMA, UNIFORM = np.arange(9, dtype=np.int64)

_U = np.uint64
_GOLDEN = _U(0x9E3779B97F4A7C15)
_TAIL = 7.69711747013104972  # where the tail starts when 256 layers have equal areas (Marsaglia and Tsang)


def _layer_widths() -> np.ndarray:
    """The ziggurat under exp(-x), widest layer first. The first stands for the base and the tail together."""
    area = (_TAIL + 1) * math.exp(-_TAIL)
    widths = [_TAIL + 1, _TAIL]
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _layer_widths()
_HEIGHTS = np.array([math.exp(-width) for width in _WIDTHS])


@inlined
def _scrambled(word: np.uint64) -> np.uint64:
    """SplitMix64's one-to-one mixing of a word."""
    word = (word ^ (word >> _U(30))) * _U(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> _U(27))) * _U(0x94D049BB133111EB)
    return word ^ (word >> _U(31))


@compiled
def start_stream(s: Record) -> None:
    """Every word depends on both the seed and the history's number, and no two pairs share a state."""
    key = _scrambled(s.seed + _GOLDEN)
    s.random0 = _scrambled(key + _U(s.history) * _GOLDEN)
    s.random1 = _scrambled(s.random0 + key + _GOLDEN)
    s.random2 = _scrambled(s.random1 + _GOLDEN)
    s.random3 = _scrambled(s.random2 + _GOLDEN)


@inlined
def _word(s: Record) -> np.uint64:
    a, b = s.random0, s.random1
    c, d = s.random2 ^ a, s.random3 ^ b
    total = a + s.random3
    s.random0, s.random1 = a ^ d, b ^ c
    s.random2, s.random3 = c ^ (b << _U(17)), (d << _U(45)) | (d >> _U(19))
    return ((total << _U(23)) | (total >> _U(41))) + a


@inlined
def _fraction(word: np.uint64) -> float:
    return float(np.int64(word >> _U(11))) * 2.0**-53


@inlined
def uniform(s: Record) -> float:
    return _fraction(_word(s))


@compiled
def _exponential_at_edge(s: Record, word: np.uint64) -> float:
    passed = 0.0
    while True:
        layer = word & _U(255)
        above = layer + _U(1)
        x = _fraction(word) * _WIDTHS[layer]
        if x < _WIDTHS[above]:
            return passed + x
        if layer == 0:
            passed += _TAIL
        elif _HEIGHTS[layer] + uniform(s) * (_HEIGHTS[above] - _HEIGHTS[layer]) < math.exp(-x):
            return passed + x
        word = _word(s)


@inlined
def exponential(s: Record) -> float:
    """Mean 1. About 98 draws in 100 fall well inside their layer, and need no logarithm or exponential."""
    word = _word(s)
    layer = word & _U(255)
    x = _fraction(word) * _WIDTHS[layer]
    return x if x < _WIDTHS[layer + _U(1)] else _exponential_at_edge(s, word)


@compiled
def _normal_excess(s: Record, start: float) -> float:
    """How far past `start` >= 0 a standard normal falls, given that it does (Robert's rejection)."""
    rate = 0.5 * (start + math.sqrt(start * start + 4.0))
    while True:
        excess = exponential(s) / rate
        miss = start + excess - rate
        if 2.0 * exponential(s) > miss * miss:
            return excess


@compiled
def _normal(s: Record) -> float:
    return _normal_excess(s, 0.0) * (1.0 if uniform(s) < 0.5 else -1.0)


@compiled
def _gamma(s: Record, shape: float) -> float:
    """Marsaglia and Tsang's rejection; a shape below 1 is drawn one higher, then shrunk."""
    d = shape + (2 / 3 if shape < 1 else -1 / 3)
    while True:
        z = _normal(s)
        root = 1.0 + z / math.sqrt(9.0 * d)
        v = root * root * root
        if v > 0 and -exponential(s) < 0.5 * z * z + d * (1.0 - v + math.log(v)):
            return d * v * (math.exp(-exponential(s) / shape) if shape < 1 else 1.0)


@compiled
def _rarer_duration(s: Record, law: Record) -> float:
    if law.kind == NEVER:
        return math.inf
    if law.kind == UNIFORM:
        return law.a + law.b * uniform(s)
    if law.kind == LOGNORMAL:
        return math.exp(law.a + law.b * _normal(s))
    if law.kind == GAMMA:
        return law.a * _gamma(s, law.b)
    if law.kind == NORMAL:
        excess = _normal_excess(s, law.b) if law.b >= 0 else -1.0
        while excess < 0:
            excess = _normal(s) - law.b
        return law.a * excess
    return law.a


@inlined
def duration(s: Record, law: Record) -> float:
    if law.kind == EXPONENTIAL:
        return law.a * exponential(s)
    if law.kind == WEIBULL:
        return law.c + law.a * math.exp(law.b * math.log(exponential(s)))  # twice as quick as **
    return _rarer_duration(s, law)
