"""Field data: failure times, a table with censoring, counts and entry ages, or a dated log."""

from sdfxl.tables.life_data.reader import read_life_data

__all__ = ["read_life_data"]
