"""The ways to model a block. Each keeps its size, equations and kernels behind `Engine`."""
