"""The extension's own messages, in the language of LibreOffice's menus."""

from __future__ import annotations

FRENCH: dict[str, str] = {}
"""Filled at start-up if those are in French."""


def language() -> str:
    return "fr" if FRENCH else "en"


def tr(template: str, **values: object) -> str:
    return FRENCH.get(template, template).format_map(values)
