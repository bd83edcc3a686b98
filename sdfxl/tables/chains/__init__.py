"""Markov chains as users type them: the rates, sets and weights of states, and jumps."""
# ruff: noqa: F401

from sdfxl.tables.chains.reader import read_chain
from sdfxl.tables.chains.states import read_initial, read_jumps, read_weights
