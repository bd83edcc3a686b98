"""Finding, by their headers, the systems, chains and life data that a file holds."""
# ruff: noqa: F401

from sdfxl.tables.study.found import FoundChain, FoundData, FoundSystem, Study
from sdfxl.tables.study.reader import Evaluate, language_of, read_study
from sdfxl.tables.study.settings import Settings
