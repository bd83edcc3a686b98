"""The trade's words, by concept, in English and French: the tables of the TOML files in words/."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any


@cache
def words(table: str) -> dict[str, Any]:
    """One table, such as "columns", gathered from every file."""
    return {name: spelt for file in _files() for name, spelt in file.get(table, {}).items()}


@cache
def _files() -> list[dict[str, Any]]:
    files = sorted((resources.files("sdfxl.tables") / "words").iterdir(), key=lambda file: file.name)
    return [tomllib.loads(file.read_text(encoding="utf-8")) for file in files if file.name.endswith(".toml")]
