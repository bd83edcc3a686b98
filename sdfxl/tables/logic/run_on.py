"""Logic text that runs on from one cell into the next."""

from sdfxl.tables.logic.text import joined_text as joined_text
