"""Reactions and rates as they are typed."""

from collections.abc import Iterable

from netblocks.epidemic.schedules import Schedule
from netblocks.errors import InputError
from netblocks.readers.content import content_of


def parsed_rate(text: str, flag: str) -> float | Schedule:
    """A number, or steps such as ``0:1,5:0.2``, each a time and the rate from then on."""
    if ":" not in text:
        return parsed_number(text, flag)
    steps = [step.split(":") for step in text.split(",")]
    if any(len(step) != 2 for step in steps):
        raise InputError(f"{flag} is {text!r}; write a schedule as time:rate pairs, as 0:1,5:0.2")
    times, rates = zip(*([parsed_number(x, flag) for x in step] for step in steps), strict=True)
    try:
        return Schedule(times, rates)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def parsed_number(text: str, flag: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{flag} holds {text!r}; give a number there") from None


def assignment(text: str, flag: str, form: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip() or not value.strip():
        raise InputError(f"{flag} is {text!r}; give {form}")
    return name.strip(), value.strip()


def parsed_reactions(texts: Iterable[str]) -> dict[str, str | float | Schedule]:
    """Each with the rate that follows its ``=``, or else with its name, which stands for one.

    >>> parsed_reactions(["tau: S + I -> I + I", "I -> R = 0.5"])
    {'tau: S + I -> I + I': 'tau', 'I -> R': 0.5}
    """
    reactions: dict[str, str | float | Schedule] = {}
    for text in texts:
        reaction, equals, rate = map(str.strip, text.partition("="))
        name, colon, _ = map(str.strip, reaction.partition(":"))
        if reaction in reactions:
            raise InputError(f"the reaction {reaction!r} is given twice; keep one")
        if not equals and not (colon and name.isidentifier()):
            raise InputError(
                f"--reaction is {text!r}; start with a name, as in 'gamma: I -> S', or end with "
                "a rate, as in 'I -> S = 0.5'"
            )
        reactions[reaction] = parsed_rate(rate, f"the rate of {reaction!r}") if equals else name
    return reactions


def reactions_in(path: str) -> list[str]:
    """A reaction in each line. A comment starts with #."""
    try:
        lines = content_of(path).decode("utf-8-sig").splitlines()
    except InputError as error:
        raise InputError(f"--reaction-file {path!r}: {error}") from None
    except UnicodeDecodeError:
        raise InputError(f"--reaction-file {path!r} is not text; save it as UTF-8") from None
    if not (texts := [text for line in lines if (text := line.partition("#")[0].strip())]):
        raise InputError(f"--reaction-file {path!r} is empty; write a reaction in each line")
    return texts
