import sympy as sp

from fuzzypen.engine.program import Program, Row

a, x, y, z = sp.symbols("a x y z")


def test_terms_are_sparse():
    program = Program((x, y, z), x * z + 2, (Row("g", 3 * y - 1),))
    assert program.terms == [{(0, 2): 1, (): 2}, {(1,): 3, (): -1}]
    assert Program((x,), x, (Row("g", x**2),)).terms is None
    assert Program((x,), sp.sqrt(2) * x).terms is None


def test_parameters_and_domain():
    program = Program((x, y), a * sp.log(x), (Row("g", 1 / y - 1),))
    assert program.parameters == {a}
    assert program.domain == ((x, ">"), (y, "!="))
    assert not program.substituted({a: sp.S(2)}).parameters


def test_a_derived_program_keeps_its_integers():
    program = Program((x,), a * x, maximised=True, integers=frozenset([x]))
    derived = program.substituted({a: sp.S.One}).adding(Row("g", y), variables=(y,)).minimising(y)
    assert derived == Program((x, y), y, (Row("g", y),), integers=frozenset([x]))
