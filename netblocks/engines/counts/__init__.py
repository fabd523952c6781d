"""Blocks whose interchangeable nodes are counted. `CountEngine` is in `chains`."""
