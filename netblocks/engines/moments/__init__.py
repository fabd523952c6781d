"""The engine of moments."""
