"""What a user of a notebook meets: errors, arrays, pretty printing and the α slider."""

import numpy as np
import pytest
import sympy as sp
from IPython.core.interactiveshell import InteractiveShell

import fuzzypen as fp
from fuzzypen.cli import main


def test_bad_input_shows_its_message_and_no_frames(capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    InteractiveShell().run_cell("import fuzzypen as fp; fp.solve('minimize x +')")
    shown = capsys.readouterr().out
    assert shown.startswith("ProblemError: line 1") and "Traceback" not in shown


def test_membership_and_cuts_take_arrays():
    number = fp.triangular(1, 3, 4)
    assert number.membership(np.array([[0, 2], [3, 3.5]])).tolist() == [[0, 0.5], [1, 0.5]]
    lower, upper = fp.gaussian(3, 2).cut(np.exp([-0.5, -2]))
    assert [*lower, *upper] == pytest.approx([1, -1, 5, 7])


def test_pretty_printing_shows_the_points():
    assert "(1, 3, 4)" in sp.pretty(fp.triangular(1, 3, 4) * sp.Symbol("x") + 1)


def test_the_slider_for_alpha_draws_a_picture():
    *_, output = fp.solve("minimize (1,2,4) x^2 subject to x >= 1").sliders().children
    assert "image/png" in output.outputs[-1]["data"]


def test_a_plot_says_that_a_glyph_is_missing(capsys, tmp_path):
    (tmp_path / "p.txt").write_text("minimize 東^2 subject to 東 >= 1", encoding="utf-8")
    assert main(["plot", str(tmp_path / "p.txt"), "-o", str(tmp_path / "p.png")]) == 0
    assert "The font lacks a character" in capsys.readouterr().err
