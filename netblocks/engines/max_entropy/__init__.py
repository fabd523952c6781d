"""Pair equations closed by maximum entropy. `EntropyEngine` is in `triangles`."""
