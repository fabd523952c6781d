"""The moment equations as text, LaTeX, sympy and programs."""
