"""Exported formulas are compiled or run, and their output goes through `check`."""

import shutil
import subprocess

import numpy as np
import pytest
from command_line import run

from rabound_exact.bounds.formulas import averaged, binary, penalised

HEADER = "n,p_prime,k_other,ka,ka_est,t,t_prime,radius,rho,rho1,zeta,lambda_opt,e0"
# The last has a tiny leading coefficient, and the second none at all.
CASES = [
    (500, 0.25, 4, 6, 9, 2, 3, 2, 0.5, 0.75),
    (19200, 0.015625, 49, 53, 50, 2, 0, 2, 1.0, 0.25),
    (30, 2.0, 0, 6, 6, 1, 1, 2, 2.0**-40, 0.5),
]
ARGUMENTS = [(case, 1 + max(abs(case[3] - case[4]) - case[7], 0) * case[1]) for case in CASES]


def passes_check(output):
    outcome = run("check - --rtol 1e-11", stdin=f"{HEADER}\n{output}")
    assert outcome.exit_code == 0 and "9 agrees" in outcome.stdout, outcome.output


def statements(prefix, line):
    for (n, p, rival, ka, est, t, u, radius, rho, rho1), p2 in ARGUMENTS:
        inner = f"{p * t}, {p * u}, {p2}"
        lam = f"{prefix}lambda_opt({rho}, {rho1}, {inner})"
        zeta = f"{prefix}zeta_ml({n}, {p}, {rival}, {ka}, {est})"
        values = f"{zeta}, {lam}, {prefix}e0_objective({rho}, {rho1}, {lam}, {inner})"
        yield line.format(
            f"{n},{p},{rival},{ka},{est},{t},{u},{radius},{rho},{rho1},%.17g,%.17g,%.17g\\n", values
        )


def test_numpy():
    namespace = {"lines": []}
    exec(run("export numpy").stdout + "\n".join(statements("", "lines.append('{}' % ({}))")), namespace)
    passes_check("".join(namespace["lines"]))
    assert namespace["lambda_opt"](np.ones(3), 1, np.ones(3), 1, 2) == pytest.approx([0.25] * 3)


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_c(tmp_path):
    run("export c -o", tmp_path / "rabound.h")
    body = "\n".join(statements("rabound_", 'printf("{}", {});'))
    (tmp_path / "main.c").write_text(
        f'#include <stdio.h>\n#include "rabound.h"\nint main(void) {{ {body} }}\n'
    )
    subprocess.run(
        ["gcc", "-std=c99", "-Wall", "-Wextra", "-Werror", "main.c", "-lm", "-o", "main"],
        cwd=tmp_path,
        check=True,
    )
    passes_check(subprocess.check_output([tmp_path / "main"], text=True))


@pytest.mark.skipif(not shutil.which("octave"), reason="GNU Octave is not installed")
def test_octave(tmp_path):
    run("export octave -o", tmp_path / "rabound_formulas.m")
    vectorised = "assert(lambda_opt([1 1], 1, [1 2], 1, 2), [0.25 0.25], 1e-14);"
    script = "\n".join(["rabound_formulas;", vectorised, *statements("", 'printf("{}", {});')])
    passes_check(
        subprocess.check_output(
            ["octave", "--no-gui", "--norc", "--quiet", "--eval", script], cwd=tmp_path, text=True
        )
    )


def test_the_new_bounds_are_exported_as_they_are_generated():
    namespace = {}
    exec(run("export numpy").stdout, namespace)
    for module, counts in (
        (averaged, (0.5, 2, 1, 3, 0, 1 / 5, 1, 1 / 4, 1)),
        (penalised, (0.5, 2, 3, 4, 50)),
    ):
        prefix = module.__name__.rpartition(".")[2]
        constants = namespace[f"{prefix}_constants"](*counts)
        assert constants == module.constants(np, *counts)
        point = (0.5, 0.75, 0.25, *constants, 0.125, 0.25)
        assert namespace[f"{prefix}_tangent"](*point) == pytest.approx(module.tangent(np, *point), rel=1e-14)


@pytest.mark.skipif(not shutil.which("octave"), reason="GNU Octave is not installed")
def test_a_maximum_is_exported_to_octave(tmp_path):
    run("export octave binary_theta_max -o", tmp_path / "formulas.m")
    constants = (*binary.constants(np, 4.0, 2, 1, 0, 1, 0, 1, 1), 1)
    script = f"formulas; assert(binary_theta_max{tuple(map(float, constants))}, 0.25);"
    subprocess.run(["octave", "--no-gui", "--norc", "--quiet", "--eval", script], cwd=tmp_path, check=True)


def test_latex_and_unknown_names():
    assert run("export latex corner_lambda").stdout.endswith("\\[ \\lambda = \\frac{1}{2 {P_2}} \\]\n")
    assert run("export latex").exit_code == 0
    assert run("export fortran").exit_code == run("export c nothing").exit_code == 2
