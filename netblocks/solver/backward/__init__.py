"""The sweeps in reverse, which give one result's derivatives by every rate and every start.

A quantity's *worth* is the result's derivative by it.
"""
