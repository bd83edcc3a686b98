"""The trade's words, by concept, in English and French: the tables of the TOML files in words/."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any

from sdfxl.tables.cells import word_key


@cache
def words(table: str) -> dict[str, Any]:
    """One table, such as "columns", gathered from every file. Several files may add to one list."""
    gathered: dict[str, Any] = {}
    for file in _files():
        for name, others in file.get(table, {}).items():
            gathered[name] = gathered[name] + others if name in gathered else others
    return gathered


@cache
def spelt(table: str) -> dict[str, str]:
    """Each entry of a table, by the `word_key` of its name and of its other spellings."""
    return {word_key(word): name for name, others in words(table).items() for word in (name, *others)}


@cache
def concept(name: str) -> frozenset[str]:
    """The `word_key` of each word for one entry of the table "concepts"."""
    return frozenset(map(word_key, words("concepts")[name]))


@cache
def _files() -> list[dict[str, Any]]:
    files = sorted((resources.files("sdfxl.tables") / "words").iterdir(), key=lambda file: file.name)
    return [tomllib.loads(file.read_text(encoding="utf-8")) for file in files if file.name.endswith(".toml")]
