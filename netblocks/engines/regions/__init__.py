"""The region equations, exact on any piece. `RegionEngine` is in `sizing`."""
