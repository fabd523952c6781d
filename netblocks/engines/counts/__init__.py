"""The engine of counts."""
