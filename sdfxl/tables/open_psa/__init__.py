"""Fault trees in the Open-PSA Model Exchange Format, to and from ordinary tables."""
# ruff: noqa: F401

from sdfxl.tables.open_psa.reader import SUFFIXES, OpenPsaTree, at_even_odds, read_open_psa
from sdfxl.tables.open_psa.writer import write_open_psa
