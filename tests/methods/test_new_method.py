"""A method that is defined here, outside the package, gets every command and every output form."""

import json
import pickle
from functools import partial

import pytest
import sympy as sp

import fuzzypen as fp
from fuzzypen.cli import main
from fuzzypen.core.derivation import Step
from fuzzypen.methods import registry
from fuzzypen.methods.arguments import crisp_number
from fuzzypen.methods.method import SingleProgramMethod
from fuzzypen.methods.options import Option
from fuzzypen.methods.shared.crisp import preceded, program_of
from fuzzypen.report.rendering import FORMS

OPTIMISM = Option("optimism", "T", "the weight of the upper ends", crisp_number)
# With the optimism t the right side is b = 2 + 4t, so x = b and x(μ) = bμ/(μ + 1).
PROBLEM = "minimize x^2 subject to x >= (2,3,6)"


def hurwicz_steps(optimism):
    return (Step("Hurwicz criterion", f"The upper ends weigh {optimism}."),)


class Hurwicz(SingleProgramMethod):
    name, declared = "hurwicz", (OPTIMISM,)

    @property
    def program(self):
        t = self.options.get(OPTIMISM, sp.S.Half)
        numbers = self.problem.fuzzy_numbers
        return program_of(
            self.problem, {n: (1 - t) * n.support[0] + t * n.support[1] for n in numbers}
        )

    def read_back(self, solution):
        return preceded(solution, partial(hurwicz_steps, self.options.get(OPTIMISM)))


@pytest.fixture
def hurwicz():
    registry.register(Hurwicz)
    yield
    del registry._METHODS["hurwicz"]


@pytest.fixture
def file(hurwicz, tmp_path):
    (tmp_path / "p.txt").write_text(PROBLEM)
    return str(tmp_path / "p.txt")


def test_it_solves_checks_compares_and_audits(hurwicz):
    solution = pickle.loads(pickle.dumps(fp.solve(PROBLEM, "hurwicz", optimism="3/4")))
    assert (solution.method, solution.status, solution.x["x"]) == ("hurwicz", "global", 5)
    assert sp.cancel(solution.path["x"] - 5 * fp.mu / (fp.mu + 1)) == 0
    assert solution.derivation[0].title == "Hurwicz criterion"
    assert len(solution.table(steps=3).to_pandas()) == 3
    assert fp.check(PROBLEM, "x=5", "hurwicz", optimism=0.75).status == "global"
    assert fp.check(PROBLEM, "x=5", "hurwicz").better.objective == 16
    assert fp.compare(PROBLEM, optimism=1).solutions["hurwicz"].x["x"] == 6
    assert fp.audit(PROBLEM, "mu, x\n1, 2.5\n4, 4", "hurwicz", optimism=0.75).agrees


@pytest.mark.parametrize("form", FORMS)
def test_the_command_writes_it_in_every_form(file, form, capsys):
    assert main(["solve", file, "--method=hurwicz", "--optimism", "3/4", "--format", form]) == 0
    written = capsys.readouterr().out
    assert "2.5" in written  # x at μ = 1
    assert "Hurwicz criterion" in written or form in ("csv", "json")  # these hold no steps
    assert form != "json" or json.loads(written)["method"] == "hurwicz"


def test_the_command_plots_it_and_lists_its_option(file, tmp_path, capsys):
    picture = tmp_path / "path.png"
    assert main(["plot", file, "--method", "hurwicz", "--optimism", "1", "-o", str(picture)]) == 0
    assert picture.read_bytes().startswith(b"\x89PNG")
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    assert "hurwicz: the weight of the upper ends" in capsys.readouterr().out


def test_its_option_is_checked_and_is_refused_to_others(hurwicz):
    with pytest.raises(fp.OptionError, match="optimism takes a crisp number"):
        fp.solve(PROBLEM, "hurwicz", optimism="(1,2,3)")
    with pytest.raises(fp.OptionError, match="no option optimism, which belongs to hurwicz"):
        fp.solve(PROBLEM, "ranking", optimism=1)


def test_a_curved_coefficient_is_taken_by_cuts_and_refused_by_corners():
    x, level = sp.Symbol("x"), fp.alpha
    b = fp.cuts(1 + level**2, 4 - 2 * level)
    problem = fp.Problem.minimize(x**2, [x >= b])
    # The graded mean is the integral of α(1 + α² + 4 − 2α), or 5/2 + 1/4 − 2/3.
    ranked = fp.solve(problem, "ranking")
    assert ranked.x[x] == sp.Rational(25, 12) and "corners" not in ranked.derivation[0].text
    (cut,) = fp.solve(problem, "extension", alpha=0.5).cuts
    assert (cut.lower, cut.upper) == (sp.Rational(25, 16), 9)
    (piece,) = fp.solve(problem, "extension").pieces["lower"]
    assert sp.expand(piece.objective - (1 + level**2) ** 2) == 0
    with pytest.raises(fp.MethodError, match=r"has curved sides.*ranking, extension"):
        fp.solve(problem, "components")


@pytest.mark.parametrize("name", ["weights", "order"])
def test_an_option_s_name_can_be_taken_only_once(name):
    rival = type("Rival", (Hurwicz,), {"name": "rival", "declared": (Option(name, "W", ""),)})
    with pytest.raises(fp.OptionError, match=f"an option {name} already"):
        registry.register(rival)
