"""Equations as sympy, LaTeX and MATLAB."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from netblocks.errors import InputError
from netblocks.population.equations import Equations, Value
from netblocks.population.motifs import Motif

_MATLAB = {
    "matcont": """\
function out = {name}
{comments}
out = {{@init, @fun_eval, [], [], [], [], [], [], []}};
end

function [tspan, y0, options] = init
tspan = [0 10];
y0 = zeros({size}, 1);
options = odeset;
end

function dxdt = fun_eval({arguments})
dxdt = field(x, [{parameters}]);
end

function dxdt = field(x, p)
{body}
end
""",
    "coco": """\
function dxdt = {name}(x, p)
{comments}
{body}
end
""",
}

_LOCAL_FUNCTIONS = "init", "fun_eval", "field", "ratio"

_RATIO = """
function r = ratio(a, b)
% A motif does not occur if one of its parts does not.
r = (b ~= 0) .* a ./ (b + (b == 0));
end
"""


def frequency(motif: Motif) -> Any:
    """The function of ``t`` that has the motif's name."""
    import sympy

    return sympy.Function(str(motif))(sympy.Symbol("t"))


def as_sympy(equations: Equations) -> list[Any]:
    import sympy

    @cache
    def value(motif: Motif) -> Any:
        if motif in equations.closures:
            return equations.closure(motif, value)
        if motif in equations.substitutions:
            return equations.substitution(motif, value)
        return frequency(motif)

    t = sympy.Symbol("t")
    return [
        sympy.Eq(sympy.Derivative(frequency(x), t), equations.right_side(x, value), evaluate=False)
        for x in equations.derivatives
    ]


def sections(equations: Equations, value: Value, **options: Any) -> list[list[tuple[Motif, Any]]]:
    """The derivatives, the closures that they use, and the substitutions that those use."""
    terms = (term for closure in equations.closures.values() for term in closure)
    used = {motif for t in terms for factor in (*t.above, *t.below) for motif, _ in factor}
    return [
        [(x, equations.right_side(x, value)) for x in equations.derivatives],
        [(motif, equations.closure(motif, value, **options)) for motif in equations.closures],
        [(m, equations.substitution(m, value)) for m in equations.substitutions if m in used],
    ]


def as_text(equations: Equations) -> Iterator[str]:
    import sympy

    parts = sections(equations, lambda motif: sympy.Symbol(f"[{motif}]"))
    for pattern, lines in zip(["d[{}]/dt = {}", "[{}] ~ {}", "[{}] = {}"], parts, strict=True):
        if lines:
            yield "\n".join(pattern.format(*line) for line in lines)


def as_latex(equations: Equations) -> str:
    import sympy

    motifs = [*equations.motifs, *equations.largest_motifs()]
    symbols = {motif: sympy.Symbol(f"[{motif}]") for motif in motifs}
    printer = sympy.printing.latex
    names = {symbol: _latex_name(motif) for motif, symbol in symbols.items()}
    patterns = [r"\frac{{d}}{{dt}} {} &= {}", r"{} &\approx {}", "{} &= {}"]
    lines = (
        pattern.format(_latex_name(motif), printer(right, symbol_names=names))
        for pattern, part in zip(patterns, sections(equations, symbols.__getitem__), strict=True)
        for motif, right in part
    )
    return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"


def as_matlab(equations: Equations, name: str, style: str) -> str:
    if style not in _MATLAB:
        raise InputError(f"style is {style!r}; choose 'matcont' or 'coco'")
    if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or name in _LOCAL_FUNCTIONS:
        raise InputError(f"{name!r} cannot name this MATLAB function; choose one such as 'sis4'")
    counts = equations.census.values()
    of_network = {str(symbol) for count in counts for symbol in getattr(count, "free_symbols", ())}
    parameters = list(dict.fromkeys([*equations.model.parameters, *sorted(of_network)]))
    arguments = [f"p{k + 1}" for k in range(len(parameters))]
    comments = [
        f"Motif frequencies of order {equations.order}, closed as in Wuyts and Sieber (2022).",
        *(f"x({k + 1}) = [{motif}]" for k, motif in enumerate(equations.derivatives)),
        *(f"p({k + 1}) = {parameter}" for k, parameter in enumerate(parameters)),
    ]
    text = _MATLAB[style].format(
        name=name,
        comments="\n".join(f"% {comment}" for comment in comments),
        size=len(equations.derivatives),
        arguments=", ".join(["t", "x", *arguments]),
        parameters="; ".join(arguments),
        body="\n".join(_matlab_body(equations, parameters)),
    )
    return text + _RATIO


def _matlab_body(equations: Equations, parameters: list[str]) -> Iterator[str]:
    """Statements that work on a column of x and p, or on many columns at once."""
    import sympy

    helpers = [*equations.substitutions, *equations.closures]
    names = {motif: f"x({k + 1},:)" for k, motif in enumerate(equations.derivatives)}
    names |= {motif: f"m{k + 1}" for k, motif in enumerate(helpers)}
    symbols = {motif: sympy.Dummy(name) for motif, name in names.items()}
    spelled = {symbol: sympy.Symbol(symbol.name) for symbol in symbols.values()}
    slots = {name: sympy.Symbol(f"p({k + 1},:)") for k, name in enumerate(parameters)}

    def code(expression: Any) -> str:
        renamed = {s: spelled.get(s) or slots[s.name] for s in expression.free_symbols}
        return sympy.octave_code(expression.xreplace(renamed), user_functions={"ratio": "ratio"})

    derivatives, closures, substitutions = sections(
        equations, symbols.__getitem__, ratio=sympy.Function("ratio")
    )
    for motif, right in [*substitutions, *closures]:
        yield f"{names[motif]} = {code(right)};  % [{motif}]"
    yield f"dxdt = zeros({len(derivatives)}, size(x, 2));"
    for k, (_, right) in enumerate(derivatives):
        yield f"dxdt({k + 1},:) = {code(right)};"


def _latex_name(motif: Motif) -> str:
    states = str(motif).partition("(")[0].replace("_", r"\_")
    edges = r"\,".join(f"{u}{v}" for u, v in motif.shape.edges)
    return rf"[\mathrm{{{states}}}]" + ("" if motif.shape.is_chain else f"_{{{edges}}}")
