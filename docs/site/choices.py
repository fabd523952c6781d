"""An extension of griffe, which reads the docstrings for the site."""

import re

import griffe


class ChoicesWithoutDefault(griffe.Extension):
    """griffe calls the first of a parameter's choices its default, whatever the signature says."""

    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = re.sub(
                r'(?m)^(\w+ : )\{(".*)\}', r"\1one of \2", obj.docstring.value
            )
