"""Solvers for continuous-time Markov chains (CTMC), typed or generated from a system."""
