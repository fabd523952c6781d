"""The engine of regions."""
