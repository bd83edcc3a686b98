"""The spreadsheet's probability distributions, from SciPy. Each tail is computed directly, never as 1 - p.

Domains are those that Excel documents: counts and degrees of freedom are truncated, and NaN stands for #NUM!.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from math import exp, log, nan, sqrt


def _scipy(family: str, method: str, x: float, *parameters: float) -> float:
    """The parameters are SciPy's: shapes, then location and scale."""
    from scipy import stats

    return float(getattr(getattr(stats, family), method)(x, *parameters))


def _at(family: str, x: float, cumulative: float, *parameters: float) -> float:
    if x < 0 and family not in {"norm", "t", "beta"}:
        return nan
    if family in {"binom", "hypergeom", "nbinom", "poisson"}:
        return _scipy(family, "cdf" if cumulative else "pmf", int(x), *parameters)
    return _scipy(family, "cdf" if cumulative else "pdf", x, *parameters)


def _right_tail(family: str, x: float, *degrees: float) -> float:
    return _scipy(family, "sf", x, *map(int, degrees)) if x >= 0 else nan


def _beta(x: float, a: float, b: float, cumulative: float, low: float = 0, high: float = 1) -> float:
    return _at("beta", x, cumulative, a, b, low, high - low) if low <= x <= high else nan


def _binomial(k: float, n: float, p: float, cumulative: float) -> float:
    return _at("binom", k, cumulative, int(n), p) if int(k) <= n else nan


def _binomial_range(n: float, p: float, first: float, last: float | None = None) -> float:
    n, first, last = int(n), int(first), int(first if last is None else last)
    if not 0 <= first <= last <= n:
        return nan
    method, larger, smaller = ("sf", first - 1, last) if first > n * p else ("cdf", last, first - 1)
    return _scipy("binom", method, larger, n, p) - _scipy("binom", method, smaller, n, p)


def _binomial_inverse(n: float, p: float, level: float) -> float:
    """The least k whose cumulative probability reaches the level, by bisection."""
    if not (n >= 0 and 0 <= p <= 1 and 0 <= level <= 1):
        return nan
    if level == 1 and p > 0:
        return int(n)
    return bisect_left(range(int(n)), level * (1 - 1e-15), key=lambda k: _at("binom", k, True, int(n), p))


def _hypergeometric(k: float, drawn: float, marked: float, total: float, cumulative: float = 0) -> float:
    return _at("hypergeom", k, cumulative, int(total), int(marked), int(drawn))


def _lognormal(x: float, mean: float, deviation: float, cumulative: float = 1) -> float:
    return _at("norm", log(x), cumulative, mean, deviation) / (1 if cumulative else x)


def _student_tails(x: float, degrees: float, tails: float = 2) -> float:
    return int(tails) * _right_tail("t", x, degrees) if 1 <= tails < 3 else nan


def _confidence(family: str, alpha: float, deviation: float, size: float) -> float:
    if not (0 < alpha < 1 and deviation > 0):
        return nan
    degrees = [int(size) - 1] if family == "t" else []
    return _scipy(family, "isf", alpha / 2, *degrees) * deviation / sqrt(int(size))


DISTRIBUTIONS: dict[str, Callable[..., float]] = {
    "BETA.DIST": _beta,
    "BETADIST": lambda x, a, b, low=0, high=1: _beta(x, a, b, True, low, high),
    "BETA.INV BETAINV": lambda p, a, b, lo=0, hi=1: _scipy("beta", "ppf", p or nan, a, b, lo, hi - lo),
    "BINOM.DIST BINOMDIST": _binomial,
    "BINOM.DIST.RANGE": _binomial_range,
    "BINOM.INV CRITBINOM": _binomial_inverse,
    "CHISQ.DIST": lambda x, n, cumulative: _at("chi2", x, cumulative, int(n)),
    "CHISQ.DIST.RT CHIDIST": lambda x, n: _right_tail("chi2", x, n),
    "CHISQ.INV": lambda p, n: _scipy("chi2", "ppf", p, int(n)),
    "CHISQ.INV.RT CHIINV": lambda p, n: _scipy("chi2", "isf", p, int(n)),
    "CONFIDENCE CONFIDENCE.NORM": partial(_confidence, "norm"),
    "CONFIDENCE.T": partial(_confidence, "t"),
    "EXPON.DIST EXPONDIST": lambda x, rate, cumulative: _at("expon", x, cumulative, 0, 1 / rate),
    "F.DIST": lambda x, m, n, cumulative: _at("f", x, cumulative, int(m), int(n)),
    "F.DIST.RT FDIST": lambda x, m, n: _right_tail("f", x, m, n),
    "F.INV": lambda p, m, n: _scipy("f", "ppf", p, int(m), int(n)),
    "F.INV.RT FINV": lambda p, m, n: 1 / _scipy("f", "ppf", p, int(n), int(m)),
    "GAMMA.DIST GAMMADIST": lambda x, shape, scale, cumulative: _at("gamma", x, cumulative, shape, 0, scale),
    "GAMMA.INV GAMMAINV": lambda p, shape, scale: _scipy("gamma", "ppf", p, shape, 0, scale),
    "HYPGEOM.DIST HYPGEOMDIST": _hypergeometric,
    "LOGNORM.DIST LOGNORMDIST": _lognormal,
    "LOGNORM.INV LOGINV": lambda p, mean, sd: exp(_scipy("norm", "ppf", p or nan, mean, sd)),
    "NEGBINOM.DIST NEGBINOMDIST": lambda k, n, p, cumulative=0: _at("nbinom", k, cumulative, int(n), p),
    "NORM.DIST NORMDIST": lambda x, mean, sd, cumulative: _at("norm", x, cumulative, mean, sd),
    "NORM.INV NORMINV": lambda p, mean, sd: _scipy("norm", "ppf", p, mean, sd),
    "NORM.S.DIST NORMSDIST": lambda x, cumulative=1: _at("norm", x, cumulative),
    "NORM.S.INV NORMSINV": lambda p: _scipy("norm", "ppf", p),
    "POISSON POISSON.DIST": lambda k, mean, cumulative: _at("poisson", k, cumulative, mean),
    "T.DIST": lambda x, n, cumulative: _at("t", x, cumulative, int(n)),
    "T.DIST.2T TDIST": _student_tails,
    "T.DIST.RT": lambda x, n: _scipy("t", "sf", x, int(n)),
    "T.INV": lambda p, n: _scipy("t", "ppf", p, int(n)),
    "T.INV.2T TINV": lambda p, n: _scipy("t", "isf", p / 2, int(n)) if p <= 1 else nan,
    "WEIBULL WEIBULL.DIST": lambda x, shape, scale, cdf: _at("weibull_min", x, cdf, shape, 0, scale),
}
