"""Exact probabilities of a phased mission."""
