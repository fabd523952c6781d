"""What is asked: the disease, its rates, and the start."""
