"""Multi-state systems: the flow that a system passes, and its probability law."""
