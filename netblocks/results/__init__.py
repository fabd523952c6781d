"""What is answered: the kinds of solution, and their files."""
