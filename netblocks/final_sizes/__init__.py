"""Exact final sizes, by algebra alone. docs/final_sizes.md derives the recursion."""

from netblocks.final_sizes.size import final_size

__all__ = ["final_size"]
