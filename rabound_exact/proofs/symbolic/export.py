"""The generated formulas in other languages.

Code is translated statement by statement from the generated Python, so it does the same arithmetic.
"""

import ast
import inspect
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from rabound_exact.bounds.analyses import BOUNDS
from rabound_exact.bounds.formulas import estimator, exponent
from rabound_exact.errors import InputError
from rabound_exact.version import VERSION

LANGUAGES = ("numpy", "octave", "matlab", "c", "latex")
_OWN = {prefix: module for bound in reversed(BOUNDS) for prefix, module in bound.exports.items()}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    prefix + name: function
    for prefix, module in (("", exponent), ("", estimator), *_OWN.items())
    for name, function in vars(module).items()
    if inspect.isfunction(function)
}
_NOTE = (
    f"Formulas of arXiv:2103.09721, derived by rabound-exact {VERSION}. In doubles they are estimates.",
    "g_md = P' t, g_fa = P' t', p2 = P2, rate1 = t' R1, rate2 = R2.",
    f"{', '.join(_OWN)} are rabound-exact's own bounds: each takes what its _constants returns.",
)
# Bisection of ln λ, since Cardano's formula fails when the leading coefficient is tiny.
_ROOT_DOC = "The optimal lam: the cubic's positive root, for rho, rho1 > 0 and t + t' > 0."
_ROOT = {
    "numpy": f'''def lambda_opt(rho, rho1, g_md, g_fa, p2):
    """{_ROOT_DOC}"""
    c1, c2, c3, c4 = cubic(rho, rho1, g_md, g_fa, p2)
    low, high = 1e-60, 1e60
    for _ in range(70):
        lam = np.sqrt(low * high)
        rises = ((c1 * lam + c2) * lam + c3) * lam + c4 > 0
        low, high = np.where(rises, lam, low), np.where(rises, high, lam)
    return lam
''',
    "octave": f"""function lam = lambda_opt(rho, rho1, g_md, g_fa, p2)
  % {_ROOT_DOC}
  [c1, c2, c3, c4] = cubic(rho, rho1, g_md, g_fa, p2);
  low = 1e-60;
  high = 1e60;
  for step = 1:70
    lam = sqrt(low .* high);
    rises = ((c1 .* lam + c2) .* lam + c3) .* lam + c4 > 0;
    low = rises .* lam + ~rises .* low;
    high = rises .* high + ~rises .* lam;
  end
end
""",
    "c": f"""/* {_ROOT_DOC} */
static inline double rabound_lambda_opt(double rho, double rho1, double g_md, double g_fa, double p2)
{{
    double c1, c2, c3, c4, low = 1e-60, high = 1e60, lam = 1.0;
    rabound_cubic(rho, rho1, g_md, g_fa, p2, &c1, &c2, &c3, &c4);
    for (int step = 0; step < 70; step++) {{
        lam = sqrt(low * high);
        if (((c1 * lam + c2) * lam + c3) * lam + c4 > 0) low = lam; else high = lam;
    }}
    return lam;
}}
""",
}


@dataclass(frozen=True)
class _Function:
    name: str
    doc: str
    arguments: list[str]
    steps: list[tuple[str, str]]
    results: list[str]


class _AsDoubles(ast.NodeTransformer):
    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        assert isinstance(node.value, int)
        return ast.Constant(float(node.value))


def _parsed(name: str) -> _Function:
    (definition,) = ast.parse(inspect.getsource(FUNCTIONS[name])).body
    assert isinstance(definition, ast.FunctionDef)
    assignments = [node for node in definition.body if isinstance(node, ast.Assign)]
    steps = [
        (ast.unparse(node.targets[0]), ast.unparse(_AsDoubles().visit(node.value))) for node in assignments
    ]
    results = [target for target, _ in steps if not (target[0] == "v" and target[1:].isdigit())]
    arguments = [argument.arg for argument in definition.args.args[1:]]
    return _Function(name, ast.get_docstring(definition) or "", arguments, steps, results)


def _numpy(function: _Function) -> list[str]:
    body = [f"    {target} = {value.replace('ctx.', 'np.')}" for target, value in function.steps]
    head = f"def {function.name}({', '.join(function.arguments)}):"
    return [head, f'    """{function.doc}"""', *body, f"    return {', '.join(function.results)}"]


def _without_ctx(code: str, maximum: str) -> str:
    return code.replace("ctx.maximum", maximum).replace("ctx.", "")


def _octave(function: _Function) -> list[str]:
    body = [f"  {target} = {_without_ctx(value, 'max')};" for target, value in function.steps]
    body = [line.replace("*", ".*").replace("/", "./") for line in body]
    head = f"function [{', '.join(function.results)}] = {function.name}({', '.join(function.arguments)})"
    return [head, f"  % {function.doc}", *body, "end"]


def _c(function: _Function) -> list[str]:
    outputs = function.results if len(function.results) > 1 else []
    parameters = [f"double {name}" for name in function.arguments] + [f"double *{name}" for name in outputs]
    head = f"static inline {'void' if outputs else 'double'} rabound_{function.name}({', '.join(parameters)})"
    body = [
        f"    {'*' if target in outputs else 'const double '}{target} = {_without_ctx(value, 'fmax')};"
        for target, value in function.steps
    ]
    used = {word for _, value in function.steps for word in re.findall(r"\w+", value)}
    return [
        f"/* {function.doc} */",
        head,
        "{",
        *(f"    (void){name};" for name in function.arguments if name not in used),
        *body,
        *([] if outputs else [f"    return {function.results[0]};"]),
        "}",
    ]


def _latex(function: _Function) -> list[str]:
    import sympy as sp

    from rabound_exact.proofs.symbolic.notation import SPELLINGS, latex

    symbols = [sp.Symbol(name) for name in function.arguments]
    ctx = SimpleNamespace(log=sp.log, log1p=lambda x: sp.log(1 + x), sqrt=sp.sqrt, maximum=sp.Max)
    values = FUNCTIONS[function.name](ctx, *symbols)
    lines = [f"% {function.name}: {function.doc}"]
    for name, value in zip(function.results, values if isinstance(values, tuple) else [values], strict=True):
        left = SPELLINGS.get(name) or (
            r"\mathrm{" + name.replace("_", r"\_") + "}" if len(name) > 4 else sp.latex(sp.Symbol(name))
        )
        lines.append(rf"\[ {left} = {latex(value)} \]")
    return lines


def export(language: str, names: Sequence[str] = ()) -> str:
    """Source text for the named formulas, or for all."""
    if language not in LANGUAGES:
        raise InputError(f"the language must be one of {', '.join(LANGUAGES)}, not {language[:40]!r}")
    known = [*FUNCTIONS, "lambda_opt"]
    for name in names:
        if name not in known:
            raise InputError(f"unknown formula {name[:40]!r}: choose from {', '.join(known)}")
    wanted = {*(names or known), *(["cubic"] if "lambda_opt" in names else [])}
    style = "octave" if language == "matlab" else language
    printer, comment = {
        "numpy": (_numpy, "# {}"),
        "octave": (_octave, "% {}"),
        "c": (_c, "/* {} */"),
        "latex": (_latex, "% {}"),
    }[style]
    # A file that starts with a statement is a script, and Octave keeps the functions that a script defines.
    opening = {"numpy": ["import numpy as np"], "octave": ["1;"], "c": ["#include <math.h>"]}.get(
        language, []
    )
    blocks = ["\n".join([*map(comment.format, _NOTE), *opening]) + "\n"]
    blocks += ["\n".join(printer(_parsed(name))) + "\n" for name in FUNCTIONS if name in wanted]
    blocks += [_ROOT[style]] if "lambda_opt" in wanted and style in _ROOT else []
    return ("\n\n" if style == "numpy" else "\n").join(blocks)
