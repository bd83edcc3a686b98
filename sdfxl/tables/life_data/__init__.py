"""Field data: failure times, a table with censoring, counts and entry ages, or a dated log."""
# ruff: noqa: F401

from sdfxl.tables.life_data.reader import read_life_data
