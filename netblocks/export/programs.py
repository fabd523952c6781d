"""Equations as Python and MATLAB programs that need nothing from this package."""

import re
from collections.abc import Callable, Iterable, Iterator
from numbers import Integral
from typing import Any, NamedTuple

from netblocks.epidemic.schedules import Schedule
from netblocks.errors import InputError
from netblocks.export import notation
from netblocks.export.terms import Term, Terms

_WIDTH = 70

_PYTHON = '''"""{title}, written by netblocks.

    from scipy.integrate import solve_ivp

    run = solve_ivp(derivative, (0, 10), initial_state(0.1), rtol=1e-10, atol=1e-12)
    infectious = probabilities(run.y.T)["I"]
"""

import numpy as np

NODES = [
{nodes}
]
# The compartment of each stage, from susceptible (stage 0) to recovered.
COMPARTMENTS = [{compartments}]
# x[k] is the probability that every (node, stage) of STATES[k] holds.
STATES = [
{states}
]
# Stop and restart the integrator at these times, where a rate jumps.
JUMPS = [{jumps}]
# A divisor is kept at least this far from 0, so that 0/0 is 0.
FLOOR = 1e-10


def initial_state(infected, recovered=0.0):
    """x at time 0. Each argument is one probability, or one for each of NODES."""
    chances = np.zeros((len(NODES), len(COMPARTMENTS)))
    chances[:, 1] = infected
    chances[:, 0] = 1 - chances[:, 1] - recovered
    return np.array([np.prod([chances[pair] for pair in state]) for state in STATES])


def probabilities(x):
    """Each compartment's probability at each node, from x or from one x per row."""
    x, n, stages = np.asarray(x), len(NODES), len(COMPARTMENTS) - 2
    found = dict.fromkeys(COMPARTMENTS[:-1], 0.0) | {{"S": x[..., :n]}}
    for stage, name in enumerate(COMPARTMENTS[1:-1]):
        found[name] = found[name] + x[..., n + stage : n + n * stages : stages]
    return found | {{"R": 1 - sum(found.values())}}


def schedule(times, rates):
    return lambda t: rates[max(np.searchsorted(times, t, "right") - 1, 0)]


def derivative(t, x, {defaults}):
    """dx/dt. Each rate is a number or a function of t."""
{rates}
    d = np.hypot(x, FLOOR)
    dx = np.empty(len(STATES))
{equations}
    return dx'''

_MATLAB = """function model = {name}()
% {title}, written by netblocks.
%
%   model = {name}();
%   options = odeset('RelTol', 1e-10, 'AbsTol', 1e-12);
%   [t, x] = ode45(model.derivative, [0 10], model.initial_state(0.1, 0), options);
%   infectious = model.probabilities(x, 'I');
%
% model.derivative(t, x, {names}) takes other rates: numbers or functions of t.
% Stop and restart the integrator at model.jumps, where a rate jumps.
    model.nodes = {{
{nodes}
    }};
    model.jumps = [{jumps}];
    model.derivative = @derivative;
    model.initial_state = @(infected, recovered) initial_state({count}, infected, recovered);
    model.probabilities = @(x, compartment) probabilities({count}, x, compartment);
end

function x = initial_state(n, infected, recovered)
% x at time 0. Each argument is one probability, or one for each node.
% x(k) is the probability that every [node stage] of states{{k}} holds; stage 1 is susceptible.
    states = {{
{states}
    }};
    chances = zeros(n, {stages} + 1);
    chances(:, 2) = infected(:);
    chances(:, 1) = 1 - chances(:, 2) - recovered(:);
    x = cellfun(@(state) prod(chances(state(:, 1) + n * (state(:, 2) - 1))), states);
end

function p = probabilities(n, x, compartment)
% One compartment's probability at each node, from one x per row.
    compartments = {{{compartments}}};
    stages = numel(compartments) - 2;
    p = cat(3, x(:, 1:n), zeros(size(x, 1), n, stages + 1));
    for stage = 1:stages
        p(:, :, stage + 1) = x(:, n + stage:stages:n + n * stages);
    end
    p(:, :, end) = 1 - sum(p, 3);
    assert(any(strcmp(compartments, compartment)), 'there is no such compartment');
    p = sum(p(:, :, strcmp(compartments, compartment)), 3);
end

function rate = schedule(times, rates)
    rate = @(t) rates(max(sum(times <= t), 1));
end

function dx = derivative(t, x, {names})
{rates}
    d = hypot(x, 1e-10);  % a divisor is kept away from 0, so that 0/0 is 0
    dx = zeros(size(x));
{equations}
end"""


class _Language(NamedTuple):
    element: Callable[[str, int], str]
    comment: str
    end: str


def python(terms: Terms, title: str) -> str:
    def label(node: object) -> str:
        return str(int(node)) if isinstance(node, Integral) else ascii(str(node))

    language = _Language("{}[{}]".format, "#", "")
    states = map(terms.moments.marked, range(len(terms.moments)))
    return _PYTHON.format(
        title=title,
        nodes=_indented(f"{label(node)}," for node in terms.network.nodes),
        compartments=", ".join(map(ascii, terms.rates.compartments)),
        states=_indented(f"{state}," for state in states),
        jumps=_jumps(terms),
        defaults=", ".join(f"{name}={value}" for name, value in _defaults(terms).items()),
        rates=_indented(f"{p} = {p}(t) if callable({p}) else {p}" for p in terms.parameters),
        equations=_indented(_statements(terms, language)),
    )


def matlab(terms: Terms, title: str, name: str) -> str:
    def label(node: object) -> str:
        return "'" + notation.printable(str(node)).replace("'", "''") + "'"

    def matrix(state: int) -> str:
        return f"[{'; '.join(f'{k + 1} {s + 1}' for k, s in terms.moments.marked(state))}]"

    def rates() -> Iterator[str]:
        for place, (rate, value) in enumerate(_defaults(terms).items(), 3):
            yield f"if nargin < {place}, {rate} = {value}; end"
            yield f"if isa({rate}, 'function_handle'), {rate} = {rate}(t); end"

    _require_matlab_name(name)
    language = _Language(lambda array, k: f"{array}({k + 1})", "%", ";")
    return _MATLAB.format(
        name=name,
        title=title,
        names=", ".join(terms.parameters),
        nodes=_indented(map(label, terms.network.nodes), 2),
        count=len(terms.network.nodes),
        stages=terms.rates.stages,
        compartments=", ".join(map(label, terms.rates.compartments)),
        states=_indented(map(matrix, range(len(terms.moments))), 2),
        jumps=_jumps(terms),
        rates=_indented(rates()),
        equations=_indented(_statements(terms, language)),
    )


def _require_matlab_name(name: str) -> None:
    taken = "derivative initial_state probabilities schedule model function end if for while"
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,62}", name) or name in taken.split():
        raise InputError(
            f"this MATLAB function, and so its file, cannot be named {name!r}; "
            "choose a name such as my_network, of letters, digits and underscores"
        )


def _statements(terms: Terms, language: _Language) -> Iterator[str]:
    """A long sum takes several statements, since a parser would run out of stack on one."""
    element, states = language.element, len(terms.moments)

    def variable(k: int) -> str:
        return element("x", k) if k < states else f"total_{k - states + 1}"

    def write(term: Term) -> str:
        factors = [*notation.coefficient(term, repr), term.parameter, *map(variable, term.above)]
        return "/".join(["*".join(filter(None, factors)), *(element("d", k) for k in term.below)])

    targets = [*map(variable, range(states, states + len(terms.totals)))]
    targets += [element("dx", k) for k in range(states)]
    names = notation.variable_names(terms)
    sums = (right for group in (map(terms.summands, terms.totals), terms) for right in group)
    for target, name, right in zip(targets, names[states:] + names[:states], sums, strict=True):
        yield f"{language.comment} {name}"
        for place, line in enumerate(notation.wrapped(notation.signed(right, write), _WIDTH)):
            yield f"{target} = {f'{target} ' * bool(place)}{line}{language.end}"


def _defaults(terms: Terms) -> dict[str, str]:
    """The rates, in syntax that both languages share. One that is left open is 1."""

    def written(name: str, value: Any) -> str:
        if isinstance(value, Schedule):
            return f"schedule({list(value.times)}, {list(value.rates)})"
        if callable(value):
            raise InputError(
                f"{name} is a Python function, which cannot be written out; give a Schedule, or "
                f"give a number and pass your function to the exported derivative as {name}"
            )
        return repr(1.0 if value is None or getattr(value, "free_symbols", None) else float(value))

    return {name: written(name, value) for name, value in terms.parameters.items()}


def _jumps(terms: Terms) -> str:
    schedules = [value for value in terms.parameters.values() if isinstance(value, Schedule)]
    return ", ".join(map(repr, sorted({time for each in schedules for time in each.times[1:]})))


def _indented(lines: Iterable[str], depth: int = 1) -> str:
    return "\n".join("    " * depth + line for line in lines)
