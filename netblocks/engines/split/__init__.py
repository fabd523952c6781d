"""The closure `split`: a large block is shared among pieces that are each solved exactly."""
