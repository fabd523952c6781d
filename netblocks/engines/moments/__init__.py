"""Moment equations under any rule. `MomentEngine` is in `hierarchy`."""
