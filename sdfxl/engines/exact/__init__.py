"""Exact answers with every dependency, from Markov chains generated out of the component table."""
