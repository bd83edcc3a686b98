"""Headers and labels known by the concepts of their words, as words/phrases.toml sets them out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from sdfxl.tables.layout import words_of
from sdfxl.tables.vocabulary import spelt, words

_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[λπΣ])|(?=[λπ])|(?<=\d)(?=[hj]\b)")
_LONGEST_TERM = 5
_ENDINGS = ("", "s", "e", "es", "x", "ne", "nes", "le", "les")


@dataclass(frozen=True, eq=False)  # known by identity, so that a header that holds it can be a key
class Phrase:
    needs: Sequence[str]
    column: str | None = None
    allows: Sequence[str] = ()
    beside: Sequence[str] = ()
    readings: Sequence[str] = ()
    strict: bool = False
    most: float | None = None


_PHRASES = [Phrase(**fields) for fields in words("phrases").values()]


class Term(NamedTuple):
    """A word, or words that go together."""

    key: str
    concepts: frozenset[str]


class Match(NamedTuple):
    phrase: Phrase
    strangers: tuple[Term, ...]
    """The terms that the phrase does not allow."""


@cache
def _lexicon() -> dict[tuple[str, ...], frozenset[str]]:
    lexicon: dict[tuple[str, ...], frozenset[str]] = {}
    for name, spellings in words("header words").items():
        for key in map(tuple, map(words_of, spellings)):
            lexicon[key] = lexicon.get(key, frozenset()) | {name}
    return lexicon


@lru_cache(maxsize=4096)
def terms_of(text: str) -> tuple[Term, ...]:
    keys, terms = words_of(_JOINT.sub(" ", text[:200])), []
    while keys:
        known = ((size, _concepts(keys[:size])) for size in range(min(len(keys), _LONGEST_TERM), 0, -1))
        size, concepts = next((each for each in known if each[1]), (1, frozenset[str]()))
        key = "".join(keys[:size])
        forms = {"time unit": key in spelt("units"), "number": key.isdigit(), "letter": len(key) == 1}
        terms.append(Term(key, concepts.union(form for form in forms if forms[form])))
        del keys[:size]
    return tuple(terms)


def _concepts(keys: list[str]) -> frozenset[str]:
    *first, last = keys
    stems = (last.removesuffix(ending) for ending in (_ENDINGS if len(last) > 3 else [""]))
    return next(filter(None, (_lexicon().get((*first, stem)) for stem in stems)), frozenset())


@lru_cache(maxsize=4096)
def concepts_of(text: str) -> frozenset[str]:
    return frozenset().union(*(term.concepts for term in terms_of(text)))


def strangers_in(text: str, allowed: Iterable[str]) -> tuple[Term, ...]:
    known = {"filler", *allowed}
    return () if "any" in known else tuple(term for term in terms_of(text) if known.isdisjoint(term.concepts))


def matches_of(text: str, of_unit: Iterable[str] = ()) -> tuple[Match, ...]:
    """The phrases whose needs a header meets, those that allow all its words first."""
    held, found = concepts_of(text).union(of_unit), []
    for phrase in _PHRASES:
        needs = [need.split("|") for need in phrase.needs]
        if all(map(held.intersection, needs)):
            allowed = [*phrase.allows, *(name for need in needs for name in need)]
            strangers = strangers_in(text, [*allowed, *["time unit"] * ("number" in allowed)])
            if not (strangers and phrase.strict):
                found.append(Match(phrase, strangers))
    return tuple(sorted(found, key=lambda match: bool(match.strangers)))
