"""Exact answers with every dependency: a CTMC for each group of dependent rows, joined by the BDD."""
