"""How people write k out of n, and the other spellings of a redundancy."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from sdfxl.tables.cells import word_key
from sdfxl.tables.vocabulary import concept, spelt

VOTE = re.compile(
    r"(?P<k>\d{1,10}) ?-?(?:/|oo|of|out[ -]of|sur|parmi)-? ?(?P<n>\d{1,10})(?!\d)", re.IGNORECASE | re.ASCII
)
_SHARES = re.compile(r"(\d{1,6}) ?[x×*] ?(\d{1,3}(?:[.,]\d{1,9})?) ?%", re.IGNORECASE | re.ASCII)
_PLUS = re.compile(r"\b(n|\d{1,6}) ?\+ ?(\d{1,6})\b", re.IGNORECASE | re.ASCII)
_TWICE = re.compile(r"\b2 ?n\b", re.IGNORECASE)
_ROLE = re.compile(r" ?(\d{0,6}) ?(?:x )?(\D+)", re.ASCII)
_ROUNDED = 0.98  # three units of 33 % are enough


class Arrangement(NamedTuple):
    """What a cell says of a row's units. What it leaves unsaid is None."""

    style: str
    needed: int | None = None
    units: int | None = None
    spare: int | None = None
    """The 1 of N+1."""
    is_doubled: bool = False
    """2N."""
    is_pair: bool = False
    """Duty/Standby: two units, unless a count says otherwise."""
    share: float | None = None
    """The 50 % of 3x50%."""
    is_diagnosed: bool = False
    """The D of 1oo2D."""


@lru_cache(maxsize=1024)
def read_arrangement(text: str) -> Arrangement | None:
    """Such as `passive`, `active 2/3`, `N+1`, `3x50%` or `2 duty + 1 standby`; None for any other text."""
    text = " ".join(text.split())[:100]
    text = spelt("named votes").get(word_key(text), text) if text.isalpha() else text
    found = Arrangement("active")
    if shares := _SHARES.search(text):
        share = float(shares[2].replace(",", ".")) / 100
        enough = math.ceil(_ROUNDED / (share or 1e-9))
        found = found._replace(units=int(shares[1]), needed=enough, share=max(share, 1 / enough))
    rest = _SHARES.sub(" ", text, count=1)
    stated = {(int(vote["k"]), int(vote["n"])) for vote in VOTE.finditer(rest)}
    rest = VOTE.sub(" ", rest)
    if plus := _PLUS.search(rest):
        stated |= {(int(plus[1]), int(plus[1]) + int(plus[2]))} if plus[1].isdigit() else set()
        found, rest = found._replace(spare=int(plus[2])), _PLUS.sub(" ", rest, count=1)
    elif _TWICE.search(rest):
        found, rest = found._replace(is_doubled=True), _TWICE.sub(" ", rest)
    if roles := _roles(rest):
        is_pair = roles == (1, 2) and not any(map(str.isdigit, rest))
        stated |= set() if is_pair else {roles}
        found, rest = found._replace(is_pair=is_pair), "passive"
    for needed, units in stated:
        if found.units is not None and (found.needed, found.units) != (needed, units):
            return None
        found = found._replace(needed=needed, units=units)
    words = "".join(key for key in map(word_key, rest.split()) if key not in concept("redundancy"))
    if stated and words == "d":
        return found._replace(is_diagnosed=True)
    style = spelt("redundancy").get(words) if words or found == Arrangement("active") else "active"
    return found._replace(style=style) if style else None


def _roles(text: str) -> tuple[int, int] | None:
    """The units needed and present in `Duty/Assist/Standby` or `2 en service + 1 secours`."""
    counts = {"duty unit": 0, "spare unit": 0}
    for part in re.split(r"[/+,&]| - |-(?=[sS]tand|[sS]ec)", text.strip("() ")):
        role = _ROLE.fullmatch(part)
        name = next((name for name in counts if role and word_key(role[2]) in concept(name)), None)
        if role is None or name is None:
            return None
        counts[name] += int(role[1] or 1)
    return (counts["duty unit"], sum(counts.values())) if all(counts.values()) else None
