"""Rows that hold the user's own totals, results and settings, known by their words and by their sums."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

from sdfxl.messages import Message
from sdfxl.tables.cells import word_key
from sdfxl.tables.components.frame import Frame
from sdfxl.tables.components.phrases import concepts_of, strangers_in, terms_of
from sdfxl.tables.layout import is_summary, match_header
from sdfxl.tables.vocabulary import spelt, words

ROUNDING = 0.02
_MAY_BE_TOTAL = re.compile("tot|sum|somme|cumul|σ|∑|average|moyenne|mean", re.IGNORECASE)
_WHOLE = re.compile(r"\b(?:compl[eè]te?|globale?|overall|whole|entire|ensemble)\b", re.IGNORECASE)
_AT_A_TIME = re.compile(r"[RAFQD] ?(?:\(|(?:at|à|@) )[ t\d]")
_SUBTOTAL = re.compile("(?:sous|sub|ss?)tota")
_OF_RESULTS = tuple(words("concepts")["in a result's label"])
_AS_TOTAL = "'{text}' is read as a total, not as a component"
_LAST_ROWS = 40
_PERHAPS, _PLAINLY = 1, 2
_SURE = 4  # signs


def drop_totals(frame: Frame) -> None:
    """Rows that say that they are totals. `Total loss of power` does not, and `Total carte A` must add up."""
    labels = {row: label for row in frame.rows if _says_total(label := frame.label(row))}
    if not frame.has_logic and frame.rows and _WHOLE.search(label := frame.label(last := max(frame.rows))):
        labels[last] = label
    parts = [row for row in frame.rows if row not in labels] if labels else []
    if not parts:
        return
    unit_sums = [0.0, *accumulate(map(frame.rate, parts))]
    line_sums = [0.0, *accumulate(frame.rate(row) * frame.count(row) for row in parts)]
    for row, label in labels.items():
        at, own = bisect_left(parts, row), frame.rate(row)
        adds_up = bool(own) and (_adds_up(own, unit_sums, at) or _adds_up(own, line_sums, at))
        is_plain = is_summary(label) or not strangers_in(label, _OF_RESULTS)
        if frame.has_logic:  # which may name an event Total
            neighbours = map(frame.rate, parts[max(at - 1, 0) : at + 1])
            adds_up, is_plain = adds_up and own not in neighbours, is_summary(label) and at == len(parts)
        is_said = (is_plain or _SUBTOTAL.match(word_key(label))) and row not in frame.included
        if not _says_total(label):  # `Complete line` is only a sign, beside its sum
            if len(parts) > 1 and math.isclose(own, line_sums[-1], rel_tol=ROUNDING):
                frame.drop(row, _AS_TOTAL)
        elif adds_up or is_said or not frame.can_fail(row):
            if not _has_logic(frame, row):
                frame.drop(row, _AS_TOTAL)
        elif not frame.has_logic and row not in frame.included and own >= frame.rate(parts[max(at - 1, 0)]):
            frame.refuse(
                row,
                "'{text}' may be a total, but is not the sum of the rows next to it; add a column Include, "
                "with no for a total or yes for a component",
            )


def _says_total(label: str) -> bool:
    if not _MAY_BE_TOTAL.search(label):
        return False
    terms = terms_of(label.replace("∑", "Σ"))
    at_an_end = any("total" in term.concepts for term in terms[:1] + terms[-1:])
    return is_summary(label) or (at_an_end and not any("event" in term.concepts for term in terms))


def _has_logic(frame: Frame, row: int) -> bool:
    """As in `System | (A+B)*C`, which must not be dropped."""
    cells = (frame.cells[row][index] for index in frame.data)
    return any(isinstance(cell, str) and re.search(r"[+*|&] ?[^\W\d]", cell) for cell in cells)


def _adds_up(own: float, sums: list[float], at: int) -> bool:
    """It is the sum of all the rows, or of some that end or start at this position."""
    stretches = [sums[-1]]
    for target in (sums[at] - own, sums[at] + own):
        near = bisect_left(sums, target)
        stretches += [abs(sums[at] - each) for each in sums[max(near - 1, 0) : near + 1]]
    return any(math.isclose(own, each, rel_tol=ROUNDING) for each in stretches)


def drop_results(frame: Frame) -> None:
    """The last rows, where they are labelled as results or settings, and the loose values among them."""
    rows = list(frame.rows)[-_LAST_ROWS - 1 :]
    usual = next((width for row in rows if (width := len(frame.filled(row)))), 0)
    trust: dict[int, int] = {}  # in the label of each
    for row in reversed(rows[1:]):
        width, said = len(frame.filled(row)), _says_result(frame.label(row))
        may_be = said == _PLAINLY or not width or (width == 1 and (said or usual > 1))
        if not may_be or row in frame.included or _has_logic(frame, row):
            break
        trust[row] = said
    # Events named λ1 and λ2, or Total system 1 and 2, are all alike.
    is_plain_enough = not frame.has_logic and not _says_result(frame.label(rows[0]) if rows else "")
    is_apart = False
    for row in sorted(trust) if any(trust.values()) else ():
        is_apart = is_apart or row - 1 not in frame.rows
        is_marked = trust[row] and len(frame.filled(row)) < usual
        is_told = is_apart or is_marked or (trust[row] == _PLAINLY and is_plain_enough)
        if is_told and (trust[row] or len(frame.filled(row, frame.all_columns)) > 1):
            frame.drop(row, "'{text}' is read as your own result or setting, not as a component")


@lru_cache(maxsize=1024)
def _says_result(label: str) -> int:
    """`System MTBF (h)` plainly does; `Target` or `MTBF of the radio` may; `Rate gyro` does not."""
    terms = [term.concepts for term in terms_of(label)]
    held = frozenset().union(*terms)
    if match_header(label, spelt("settings"))[0]:
        return _PLAINLY if len(label.split()) > 1 and "measure" in held else _PERHAPS
    if not strangers_in(label, _OF_RESULTS) and held & {"measure", "whole"}:
        return _PLAINLY if "number" not in held or "time unit" in held else _PERHAPS
    named = [at for at, concepts in enumerate(terms) if concepts & {"measure", "goal"}]
    is_subject = any(at + 1 == len(terms) or terms[at + 1] & {"filler", *_OF_RESULTS} for at in named)
    starts_as_mean = named[:1] == [0] and held & {"MTTF", "time unit"}
    return _PERHAPS if is_subject or starts_as_mean or _AT_A_TIME.match(label) else 0


def warn_of_loose_values(frame: Frame) -> None:
    """A label and one value under a wider table, such as `Goal | 0.99`, may not be a component."""
    every = frame.all_columns
    for previous, row in pairwise(frame.rows):
        is_apart = row - previous > 1 and frame.is_apart(row)
        if is_apart and len(frame.filled(row, every)) == 2 < len(frame.filled(previous, every)):
            frame.findings.warn(
                frame.cells.origin.place(row),
                "'{text}' stands apart, but is read as a component; if it is not one, move it or give logic",
                text=frame.name(row),
            )


def drop_sums(frame: Frame) -> None:
    """Rows that sum their neighbours and do not say so. A part may do so by chance: signs are counted."""
    for _ in range(2):  # a grand total, then its subtotals
        rates = {row: rate for row in frame.rows if row not in frame.included and (rate := frame.rate(row))}
        rows, lines = list(rates), [rate * frame.count(row) for row, rate in rates.items()]
        sums = (*_sums(frame, rows, lines), *_sums(frame, rows[::-1], lines[::-1]))
        found = {row: (signs, parts) for row, signs, parts in sums}
        sure = [row for row, (signs, _) in found.items() if signs >= _SURE]
        for row in sorted(sure):
            frame.drop(row, _AS_TOTAL)
        if not sure:
            break
    for row, (signs, parts) in found.items():
        doubt = Message(
            "'{text}' equals the sum of the {count} rows next to it; add a column Include, with no for a "
            "total or an assembly, or yes for a component",
            text=frame.label(row)[:60],
            count=parts,
        )
        if signs == _SURE - 1:
            frame.refuse(row, doubt)
        elif signs == _SURE - 2:
            frame.findings.warn(frame.place(row), doubt)


def _sums(frame: Frame, rows: list[int], lines: list[float]) -> Iterator[tuple[int, int, int]]:
    """Each row that sums those before it, with how many signs show it to be a total, and how many it sums."""
    if len(groups := _partition(lines)) > 1 and (large := sum(end - start > 1 for start, end in groups)):
        signs = max(_signs(frame, rows[start : end + 1], lines[start : end + 1]) for start, end in groups)
        is_named = all("assembly" in concepts_of(frame.label(rows[end])) for _, end in groups)
        yield from ((rows[end], signs + min(large, 3) + is_named, end - start) for start, end in groups)
        return
    start, running = 0, 0.0
    for at, own in enumerate(lines):
        if frame.headings and at and abs(rows[at] - rows[at - 1]) > 1 and not _equal(own, running):
            start, running = at, 0.0
        if at - start > 1 and _equal(own, running):
            signs = _signs(frame, rows[start : at + 1], lines[start : at + 1])
            yield rows[at], signs, at - start
            if signs >= _SURE:
                start, running = at + 1, 0.0
                continue
        running += own
    half = len(lines) > 3 and _equal(lines[-1], math.fsum(lines[:-1]) / 2)
    if half and any(signs >= _SURE for _, signs, _ in _sums(frame, rows[:-1], lines[:-1])):
        yield rows[-1], _SURE, len(rows) - 1


def _partition(lines: list[float]) -> list[tuple[int, int]]:
    """The first part and the sum of each group, if the rows are all such groups."""
    groups, end = [], len(lines) - 1
    while end >= 0:
        start, running = end, 0.0
        while start and running < lines[end] and not _equal(lines[end], running):
            start -= 1
            running += lines[start]
        if not _equal(lines[end], running):
            return []
        groups.append((start, end))
        end = start - 1
    return groups


def _digits(value: float) -> int:
    return len(f"{value:.11e}".partition("e")[0].replace(".", "").rstrip("0"))


def _equal(own: float, total: float) -> bool:
    """To the digits that were typed, if they are three at least."""
    if not abs(own - total) < 0.005 * own:
        return False
    rounded = float(f"{total:.{_digits(own) - 1}e}")
    return math.isclose(own, total, rel_tol=1e-9) or (_digits(own) > 2 and rounded == float(f"{own:.11e}"))


def _signs(frame: Frame, rows: Sequence[int], lines: Sequence[float]) -> int:
    *parts, row = rows
    label, every, unlike = frame.label(row), frame.all_columns, len(set(lines[:-1]))
    usual = set(every).intersection(*(frame.filled(part, every) for part in parts[-20:]))
    looks_other = not usual.issubset(frame.filled(row, every)) or frame.is_shouted(row, parts[-1])
    is_named = bool({"assembly", "system"} & (concepts_of(label) - concepts_of(frame.label(parts[-1]))))
    if len(parts) == 1:
        return is_named + looks_other
    by_numbers = 1 + (unlike > 2) + (unlike > 4) + (unlike > 1 and _digits(lines[-1]) > 2)
    return by_numbers + is_named + looks_other + ((is_named or looks_other) and by_numbers > 1)
