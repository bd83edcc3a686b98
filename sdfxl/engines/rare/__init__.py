"""Rare failures by RESTART splitting with forced transitions: unbiased, at any size of probability."""
