"""Epistemic uncertainty: what uncertain rates and probabilities do to a measure."""
