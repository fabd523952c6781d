"""Sampling many epidemics quickly: side by side, one in each lane of a vector."""
