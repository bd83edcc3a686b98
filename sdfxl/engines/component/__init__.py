"""The curves of one independent unit over time, by the cheapest method that fits its columns."""
