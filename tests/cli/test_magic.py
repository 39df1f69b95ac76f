from pathlib import Path

import pytest
import sympy as sp
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

CELL = "minimize x^2 + y^2\nsubject to x + y >= 2\n"


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    quiet = Config(HistoryManager=Config(enabled=False))
    found = InteractiveShell.instance(config=quiet, ipython_dir=str(tmp_path_factory.mktemp("ip")))
    found.run_line_magic("load_ext", "fuzzypen")
    yield found
    found.restore_sys_module_state()
    InteractiveShell.clear_instance()


def test_the_result_is_returned_and_named(shell):
    found = shell.run_cell_magic("fuzzypen", "best --weight 1/2  # a comment", CELL)
    assert shell.user_ns["best"] is found
    assert found.path["x"].subs(*found.path["x"].free_symbols, 1) == sp.Rational(1, 2)


def test_check(shell):
    assert shell.run_cell_magic("fuzzypen", "check --at x=2,y=0", CELL).status == "not-optimal"


def test_a_form_is_printed_or_written(shell, capsys):
    assert shell.run_cell_magic("fuzzypen", "--format latex", CELL) is None
    assert capsys.readouterr().out.startswith(r"\documentclass")
    shell.run_cell_magic("fuzzypen", "--output table.csv", CELL)
    assert Path("table.csv").read_text().startswith("mu,x,y")


@pytest.mark.parametrize(
    ("line", "cell", "message"),
    [
        ("", "minimize x\nsubject to x != 1", "line 3"),
        ("--colour", CELL, "--colour"),
        ("'", CELL, "quot"),
    ],
)
def test_a_mistake_is_one_message_with_the_cells_own_line(shell, line, cell, message):
    with pytest.raises(UsageError, match=message):
        shell.run_cell_magic("fuzzypen", line, cell)
