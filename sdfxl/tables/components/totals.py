"""Rows that hold the user's own totals, results and settings, known by their words and by their sums."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from sdfxl.messages import Message
from sdfxl.tables.cells import word_key
from sdfxl.tables.components.body import Body
from sdfxl.tables.components.phrases import concepts_of, strangers_in, terms_of
from sdfxl.tables.layout import is_summary, match_header
from sdfxl.tables.vocabulary import spelt, words

ROUNDING = 0.02
_MAY_BE_TOTAL = re.compile("tot|sum|somme|cumul|σ|∑|average|moyenne|mean", re.IGNORECASE)
_WHOLE = re.compile(r"\b(?:compl[eè]te?|globale?|overall|whole|entire|ensemble)\b", re.IGNORECASE)
_AT_A_TIME = re.compile(r"[RAFQD] ?(?:\(|(?:at|à|@) )[ t\d]")
_SUBTOTAL = re.compile("(?:sous|sub|ss?)tota")
_OF_RESULTS = tuple(words("concepts")["in a result's label"])
_LAST_ROWS = 40
_PERHAPS, _PLAINLY = 1, 2
_SURE = 4  # signs


def drop_totals(body: Body) -> None:
    """Rows that say that they are totals. `Total loss of power` does not, and `Total carte A` must add up."""
    labels = {row: label for row in body.rows if _says_total(label := _label(body, row))}
    if not body.has_logic and body.rows and _WHOLE.search(label := body.label(last := max(body.rows))):
        labels[last] = label
    parts = [row for row in body.rows if row not in labels] if labels else []
    if not parts:
        return
    sums = [
        [0.0, *accumulate(body.rate(row) * body.count(row) ** power for row in parts)] for power in (0, 1)
    ]
    for row, label in labels.items():
        at, own = bisect_left(parts, row), body.rate(row)
        adds_up = bool(own) and any(_adds_up(own, each, at) for each in sums)
        is_plain = is_summary(label) or not strangers_in(label, _OF_RESULTS)
        if body.has_logic:  # which may name an event Total
            neighbours = (body.rate(each) for each in parts[max(at - 1, 0) : at + 1])
            adds_up, is_plain = adds_up and own not in neighbours, is_summary(label) and at == len(parts)
        if not _says_total(label):  # `Complete line` is only a sign, beside its sum
            if len(parts) > 1 and math.isclose(own, sums[1][-1], rel_tol=ROUNDING):
                body.drop(row, _as_total(label))
            continue
        is_said = (is_plain or _SUBTOTAL.match(word_key(label))) and row not in body.included
        if adds_up or is_said or not body.can_fail(row):
            if not _has_logic(body, row):
                body.drop(row, _as_total(label))
        elif not body.has_logic and row not in body.included and own >= body.rate(parts[max(at - 1, 0)]):
            fault = Message(
                "'{text}' may be a total, but is not the sum of the rows next to it; add a column "
                "Include, with no for a total or yes for a component",
                text=label[:60],
            )
            body.refuse(row, fault)


def _label(body: Body, row: int) -> str:
    name = body.cells[row][body.name_index]
    return name if type(name) is str and name.strip() else body.label(row)


def _as_total(label: str) -> Message:
    return Message("'{text}' is read as a total, not as a component", text=label.strip()[:60])


def _says_total(label: str) -> bool:
    if not _MAY_BE_TOTAL.search(label):
        return False
    terms = terms_of(label.replace("∑", "Σ"))
    at_an_end = any("total" in term.concepts for term in terms[:1] + terms[-1:])
    return is_summary(label) or (at_an_end and not any("event" in term.concepts for term in terms))


def _has_logic(body: Body, row: int) -> bool:
    """As in `System | (A+B)*C`, which must not be dropped."""
    cells = (body.cells[row][index] for index in body.data)
    return any(isinstance(cell, str) and re.search(r"[+*|&] ?[^\W\d]", cell) for cell in cells)


def _adds_up(own: float, sums: list[float], at: int) -> bool:
    """It is the sum of all the rows, or of some that end or start at this position."""
    stretches = [sums[-1]]
    for target in (sums[at] - own, sums[at] + own):
        near = bisect_left(sums, target)
        stretches += [abs(sums[at] - each) for each in sums[max(near - 1, 0) : near + 1]]
    return any(math.isclose(own, each, rel_tol=ROUNDING) for each in stretches)


def drop_results(body: Body) -> None:
    """The last rows, where they are labelled as results or settings, and the loose values among them."""
    rows = list(body.rows)[-_LAST_ROWS - 1 :]
    usual = next((width for row in rows if (width := len(body.filled(row)))), 0)
    trust: dict[int, int] = {}  # in the label of each
    for row in reversed(rows[1:]):
        width, said = len(body.filled(row)), _says_result(body.label(row))
        may_be = said == _PLAINLY or not width or (width == 1 and (said or usual > 1))
        if not may_be or row in body.included or _has_logic(body, row):
            break
        trust[row] = said
    # Events named λ1 and λ2, or Total system 1 and 2, are all alike.
    is_plain_enough = not body.has_logic and not _says_result(body.label(rows[0]) if rows else "")
    is_apart = False
    for row in sorted(trust) if any(trust.values()) else ():
        is_apart = is_apart or row - 1 not in body.rows
        is_marked = trust[row] and len(body.filled(row)) < usual
        if (is_apart or is_marked or (trust[row] == _PLAINLY and is_plain_enough)) and (
            trust[row] or len(body.filled(row, range(body.cells.width))) > 1
        ):
            reason = Message(
                "'{text}' is read as your own result or setting, not as a component",
                text=body.label(row)[:60],
            )
            body.drop(row, reason)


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
    return (
        _PERHAPS
        if is_subject or (named[:1] == [0] and held & {"MTTF", "time unit"}) or _AT_A_TIME.match(label)
        else 0
    )


def warn_of_loose_values(body: Body) -> None:
    """A label and one value under a wider table, such as `Goal | 0.99`, may not be a component."""
    every = range(body.cells.width)
    for previous, row in pairwise(body.rows):
        if (
            row - previous > 1
            and body.is_apart(row)
            and len(body.filled(row, every)) == 2 < len(body.filled(previous, every))
        ):
            body.findings.warn(
                body.cells.origin.place(row),
                "'{text}' stands apart, but is read as a component; if it is not one, move it or give logic",
                text=body.name(row),
            )


def drop_sums(body: Body) -> None:
    """Rows that sum their neighbours and do not say so. A part may do so by chance: signs are counted."""
    for _ in range(2):  # a grand total, then its subtotals
        rated = {row: rate * body.count(row) for row in body.rows if (rate := body.rate(row))}
        rows = [row for row in rated if row not in body.included]
        lines = [rated[row] for row in rows]
        found = {
            row: (signs, parts)
            for step in (1, -1)
            for row, signs, parts in _sums(body, rows[::step], lines[::step])
        }
        sure = [row for row, (signs, _) in found.items() if signs >= _SURE]
        for row in sorted(sure):
            body.drop(row, _as_total(body.label(row)))
        if not sure:
            break
    for row, (signs, parts) in found.items():
        doubt = Message(
            "'{text}' equals the sum of the {count} rows next to it; add a column Include, with no for a "
            "total or an assembly, or yes for a component",
            text=body.label(row)[:60],
            count=parts,
        )
        if signs == _SURE - 1:
            body.refuse(row, doubt)
        elif signs == _SURE - 2:
            body.findings.warn(body.place(row), doubt)


def _sums(body: Body, rows: list[int], lines: list[float]) -> Iterator[tuple[int, int, int]]:
    """Each row that sums those before it, with how many signs show it to be a total, and how many it sums."""
    if len(groups := _partition(lines)) > 1 and (large := sum(end - start > 1 for start, end in groups)):
        signs = max(_signs(body, rows[start : end + 1], lines[start : end + 1]) for start, end in groups)
        is_named = all("assembly" in concepts_of(body.label(rows[end])) for _, end in groups)
        yield from ((rows[end], signs + min(large, 3) + is_named, end - start) for start, end in groups)
        return
    start, running = 0, 0.0
    for at, own in enumerate(lines):
        if body.headings and at and abs(rows[at] - rows[at - 1]) > 1 and not _equal(own, running):
            start, running = at, 0.0
        if at - start > 1 and _equal(own, running):
            signs = _signs(body, rows[start : at + 1], lines[start : at + 1])
            yield rows[at], signs, at - start
            if signs >= _SURE:
                start, running = at + 1, 0.0
                continue
        running += own
    half = len(lines) > 3 and _equal(lines[-1], math.fsum(lines[:-1]) / 2)
    if half and any(signs >= _SURE for _, signs, _ in _sums(body, rows[:-1], lines[:-1])):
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
    if not (own > 0 and abs(own - total) < 0.005 * own):
        return False
    return math.isclose(own, total, rel_tol=1e-9) or (
        _digits(own) > 2 and float(f"{total:.{_digits(own) - 1}e}") == float(f"{own:.11e}")
    )


def _signs(body: Body, rows: Sequence[int], lines: Sequence[float]) -> int:
    *parts, row = rows
    label, every, unlike = body.label(row), range(body.cells.width), len(set(lines[:-1]))
    usual = set(every).intersection(*(body.filled(part, every) for part in parts[-20:]))
    is_shouted = label.isupper() and len(label) > 4 and not body.label(parts[-1]).isupper()
    looks_other = not usual.issubset(body.filled(row, every)) or is_shouted
    is_named = bool({"assembly", "system"} & (concepts_of(label) - concepts_of(body.label(parts[-1]))))
    if len(parts) == 1:
        return is_named + looks_other
    by_numbers = 1 + (unlike > 2) + (unlike > 4) + (unlike > 1 and _digits(lines[-1]) > 2)
    return by_numbers + is_named + looks_other + ((is_named or looks_other) and by_numbers > 1)
