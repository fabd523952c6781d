"""The engine of max_entropy."""
