"""What the figures and sliders hold."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import fuzzypen as fp
from fuzzypen.report.plots import path


def curves(figure):
    return {line.get_label(): line.get_xydata() for ax in figure.axes for line in ax.lines}


def test_the_path_runs_from_the_first_row_to_the_answer(solved):
    drawn = curves(solved("vanaja-17", active="all", mu_start=10).plot("path"))
    mu = 10
    first = np.array([40 * mu * (30 * mu - 13), 20 * mu * (24 * mu - 37)])
    assert drawn["x(μ)"][0] == pytest.approx(first / (144 * mu**2 - 122 * mu + 1))
    assert drawn["answer (not-optimal)"][0] == pytest.approx([25 / 3, 10 / 3])
    assert drawn["a better point"][0] == pytest.approx([10, 0])


def test_the_shaded_region_is_the_stated_one_even_with_forced_constraints(solved):
    (ax,) = solved("vanaja-17", active="all", mu_start=10).plot("path").axes
    (region,) = ax.collections[0].get_paths()
    inside = region.contains_points([(2, 2), (9, 1), (9, 3), (2, 8), (-0.5, 2)])
    assert list(inside) == [True, True, False, False, False]


def test_many_constraints_cost_few_values_and_few_lines(monkeypatch):
    sizes, evaluated = [], path.evaluated

    def counted(expr, grids):
        sizes.append(next(iter(grids.values())).size)
        return evaluated(expr, grids)

    monkeypatch.setattr(path, "evaluated", counted)
    tangents = "\n".join(f"y >= {2 * k}/100 x - {k * k}/10000" for k in range(-200, 200))
    solution = fp.solve(f"minimize y - 2x subject to\n{tangents}", steps=1, time_limit=300)
    (ax,) = solution.plot("path").axes
    assert sum(sizes) < 3e7 and len(ax.collections) == 3
    (region,) = ax.collections[0].get_paths()
    assert list(region.contains_points([(1, 1.2), (1, 0.8)])) == [True, False]


def test_convergence_keeps_its_slope_past_the_precision_of_floats(solved):
    figure = solved("vanaja-12", mu_start=1000, growth=10**9, steps=4).plot("convergence")
    drawn = curves(figure)
    for name in ("‖x − x*‖", "predicted slope −1"):
        assert np.polyfit(*np.log10(drawn[name].T), 1)[0] == pytest.approx(-1, abs=1e-3)
    assert (figure.axes[0].get_xscale(), figure.axes[0].get_yscale()) == ("log", "log")


def test_membership_goes_through_the_corners():
    ax = Figure().add_subplot()
    drawn = curves(fp.plot({"a": fp.trapezoidal(1, 2, 4, 5), "b": fp.L(2, 1)}, ax=ax))
    assert drawn["a"].tolist() == [[1, 0], [2, 1], [4, 1], [5, 0]]
    assert drawn["b"].tolist() == [[ax.get_xlim()[0], 1], [2, 1], [3, 0]]


def test_the_optimal_value_by_alpha(solved):
    drawn = curves(solved("vanaja-12", "extension").plot("cuts"))
    assert drawn["lower end"][0] == pytest.approx([0, 0.36])
    assert drawn["upper end"][[0, -1], 1] == pytest.approx([511, 372 / 49])
    assert drawn["breakpoint"][0, 0] == pytest.approx(0.4488079801)


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_names_that_are_bad_mathematics_are_drawn_as_text(tmp_path, suffix, start):
    fp.plot({r"$\nonsense{$": fp.triangular(0, 1, 2)}, output=tmp_path / f"a.{suffix}")
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


def test_many_variables_get_a_curve_each(awkward):
    assert len(awkward.plot("path").axes[0].get_legend().get_texts()) == 5


@pytest.mark.parametrize(
    ("thing", "arguments", "message"),
    [
        (fp.triangular(0, 1, 2), {"kind": "pie"}, "write one of"),
        (fp.triangular(0, 1, 2), {"kind": "path"}, "write membership"),
        (fp.triangular(0, 1, 2), {"output": "a.doc"}, ".png"),
        (fp.triangular(0, 1, 2), {"output": "no/such.png"}, "no folder"),
        ("minimize x", {}, "takes a solution"),
        (fp.Problem.parse("minimize x^2"), {}, "nothing to plot"),
    ],
)
def test_what_cannot_be_drawn_is_refused(thing, arguments, message):
    with pytest.raises(fp.OptionError, match=message):
        fp.plot(thing, **arguments)


def test_sliders_follow_mu_and_alpha(vanaja):
    mu, row, alpha, cuts = vanaja.sliders().children
    mu.value, alpha.value = 10, 0.5
    assert "1.517976" in row.outputs[0]["data"]["text/markdown"]
    assert "image/png" in row.outputs[1]["data"]
    # 10/7 − (2 − 2β) and 10/7 + (3 − 3β) at β = ½
    assert "y1 ∈ [0.4285714, 2.928571]" in cuts.outputs[0]["data"]["text/plain"]


def test_a_legend_of_long_names_stays_inside_the_figure():
    figure = fp.plot([fp.cuts(k + fp.alpha**2 / 7, k + 4 - 2 * fp.alpha / 3) for k in range(6)])
    figure.draw_without_rendering()
    legend = figure.axes[0].get_legend().get_window_extent()
    assert 0 <= legend.x0 < legend.x1 <= figure.bbox.x1
