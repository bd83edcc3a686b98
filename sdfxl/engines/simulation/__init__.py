"""Discrete-event Monte Carlo simulation: every column and any law, with the same digits for the same seed."""
