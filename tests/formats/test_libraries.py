"""`from_model` and `held_solution` against the real libraries."""

from fractions import Fraction

import highspy
import pulp
import pyomo.environ as pyomo
import pyscipopt
import pytest
from ortools.linear_solver import linear_solver_pb2, pywraplp
from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model
from pyomo.gdp import Disjunction

import iipref
from benchmarks import libraries
from iipref import InputError, InputWarning, Problem, from_model
from iipref.formats import Solution, held_solution, is_library_answer, to_point

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
KNAPSACK = Problem([5, 4], [[6, 4], [1, 2]], upper=[25, 6], offset=1, bounds=[(0, 10)] * 2)


@pytest.mark.parametrize("library", libraries.LIBRARIES)
def test_random_models_come_through_with_their_answers(library):
    outcomes = {libraries.outcome(library, seed).removesuffix(" by HiGHS") for seed in range(15)}
    assert {"optimal", "infeasible"} <= outcomes <= {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("library", libraries.LIBRARIES)
def test_a_solved_model_holds_its_point(library):
    model, answer = libraries.LIBRARIES[library](KNAPSACK)
    assert answer is None or is_library_answer(answer)
    held = held_solution(model, answer)
    assert (held.status, held.x, held.may_be_leftover) == ("optimal", (4, 0), False)
    assert held.objective == (None if library in ("pulp", "pyomo") else 21)
    assert held.writer == {"pulp": "cbc", "pyscipopt": "scip", "pywraplp": "scip", "highspy": "highs"}.get(
        library, held.writer
    )


def test_an_unsolved_model_holds_nothing():
    concrete = pyomo.ConcreteModel()
    concrete.x = pyomo.Var()
    concrete.goal = pyomo.Objective(expr=concrete.x)
    program = pulp.LpProblem()
    program += program.add_variable("x")
    models = [concrete, program, highspy.Highs(), highspy.HighsLp(), pyscipopt.Model(), cp_model.CpModel()]
    for model in (*models, mathopt.Model(), pywraplp.Solver.CreateSolver("SCIP")):
        assert held_solution(model).status == "unknown"
        assert from_model(model).m == 0
    assert held_solution(cp_model.CpModel(), cp_model.CpSolver()).status == "unknown"


def test_what_is_no_model_or_no_answer_to_it():
    with pytest.raises(InputError, match=r"expected a model of PuLP, .* not dict"):
        from_model({})
    with pytest.raises(InputError, match="a CpSolver is not the answer to a Model"):
        held_solution(mathopt.Model(), cp_model.CpSolver())
    for build in (libraries.in_cpsat, libraries.in_mathopt):
        with pytest.raises(InputError, match="another model"):
            held_solution(build(KNAPSACK)[0], build(Problem([1], [[1]], upper=[3], bounds=[(0, 9)]))[1])


def highs_model():
    model = highspy.Highs()
    model.silent()
    return model, model.addIntegral(0, 5, name="x"), model.addVariable(0, 5, name="y")


def scip_model():
    model = pyscipopt.Model()
    model.hideOutput()
    return model, model.addVar("x", "B"), model.addVar("y", ub=5)


def sat_model():
    model = cp_model.CpModel()
    return model, model.new_bool_var("x"), model.new_int_var(0, 5, "y")


def math_model():
    model = mathopt.Model()
    return model, model.add_binary_variable(name="x"), model.add_variable(lb=0, ub=5, name="y")


def pyomo_model():
    model = pyomo.ConcreteModel()
    model.x, model.y = pyomo.Var(domain=pyomo.Binary), pyomo.Var(bounds=(0, 5))
    model.goal = pyomo.Objective(expr=model.x + model.y)
    return model, model.x, model.y


def pyomo_part(make):
    return lambda model, x, y: model.add_component("odd", make(x, y))


def semicontinuous(model, x, y):
    model.changeColIntegrality(1, highspy.HighsVarType.kSemiContinuous)


def quadratic(model, x, y):
    model.passHessian(2, 2, highspy.HessianFormat.kTriangular, [0, 1, 2], [0, 1], [1.0, 1.0])


def sos_by_suffix(model, x, y):
    model.sosno = pyomo.Suffix(direction=pyomo.Suffix.EXPORT)
    model.sosno[x] = model.sosno[y] = 1


def second_objective(model, x, y):
    goal = highspy.HighsLinearObjective()
    goal.coefficients = [1, 1]
    model.addLinearObjective(goal)


def handler(model, x, y):
    model.includeConshdlr(pyscipopt.Conshdlr(), "odd", "", needscons=False)


FOREIGN = [
    (highs_model, semicontinuous, "variable 'y' is semi-continuous"),
    (pyomo_model, sos_by_suffix, "'sosno' declares SOS"),
    (highs_model, quadratic, "objective is quadratic"),
    (highs_model, second_objective, "has several objectives"),
    (scip_model, lambda m, x, y: m.addCons(x * y <= 1, "odd"), "'odd' is of type nonlinear"),
    (scip_model, lambda m, x, y: m.addConsSOS1([x, y], name="odd"), "'odd' is of type SOS1"),
    (scip_model, lambda m, x, y: m.addConsIndicator(y <= 1, x, name="odd"), "'odd' is of type indicator"),
    (scip_model, lambda m, x, y: m.addCons(y <= 1, "odd", modifiable=True), "'odd' is modifiable"),
    (scip_model, handler, "constraint handler 'odd' adds to the model"),
    (sat_model, lambda m, x, y: m.add(y != 2).with_name("odd"), "constraint 'odd' has a domain with gaps"),
    (sat_model, lambda m, x, y: m.add(y <= 2).only_enforce_if(x), "'r1' is enforced only under a condition"),
    (sat_model, lambda m, x, y: m.add_all_different([x, y]), "'r1' is of type all_diff"),
    (sat_model, lambda m, x, y: m.add_max_equality(y, [x, 2]), "'r1' is of type lin_max"),
    (sat_model, lambda m, x, y: m.add_bool_xor([x]), "'r1' is of type bool_xor"),
    (sat_model, lambda m, x, y: m.new_fixed_size_interval_var(y, 2, "odd"), "'odd' is of type interval"),
    (sat_model, lambda m, x, y: m.add_assumption(x), "has assumptions"),
    (
        sat_model,
        lambda m, x, y: m.new_int_var_from_domain(cp_model.Domain.from_values([1, 3]), "odd"),
        "variable 'odd' has a domain with gaps",
    ),
    (math_model, lambda m, x, y: m.maximize(x * y), "objective is quadratic"),
    (math_model, lambda m, x, y: m.add_quadratic_constraint(x * y <= 1, name="odd"), "'odd' .* quadratic"),
    (
        math_model,
        lambda m, x, y: m.add_indicator_constraint(indicator=x, implied_constraint=y <= 1, name="odd"),
        "'odd' .* indicator constraints",
    ),
    (math_model, lambda m, x, y: m.add_auxiliary_objective(priority=1, name="odd"), "'odd' .* auxiliary obj"),
    (pyomo_model, pyomo_part(lambda x, y: pyomo.Constraint(expr=x * y <= 1)), "'odd' is nonlinear"),
    (pyomo_model, pyomo_part(lambda x, y: pyomo.Constraint(expr=abs(y) <= 1)), "'odd' is nonlinear"),
    (pyomo_model, lambda m, x, y: m.goal.set_value(y**2), "objective 'goal' is nonlinear"),
    (pyomo_model, pyomo_part(lambda x, y: pyomo.Objective(expr=y)), "'odd' is a second active one"),
    (pyomo_model, pyomo_part(lambda x, y: pyomo.Var(domain=pyomo.RangeSet(0, 6, 2))), "'odd' has a domain"),
    (pyomo_model, pyomo_part(lambda x, y: Disjunction(expr=[[y <= 1], [y >= 2]])), "'odd.* is a Disjunct"),
    (
        pyomo_model,
        pyomo_part(lambda x, y: pyomo.SOSConstraint(rule=lambda _: ([x, y], [1, 2]), sos=1)),
        "'odd' is a SOSConstraint",
    ),
    (
        pyomo_model,
        lambda m, x, y: m.add_component("odd", pyomo.Piecewise(
            pyomo.Var(), y, pw_pts=[0, 1, 2, 5], f_rule=[0, 2, 1, 4], pw_constr_type="EQ"
        )),
        "is a SOSConstraint",
    ),
]  # fmt: skip


@pytest.mark.parametrize(("make", "spoil", "message"), FOREIGN, ids=range(len(FOREIGN)))
def test_what_is_not_linear_is_refused_by_name(make, spoil, message):
    model, x, y = make()
    assert from_model(model).variables == ("x", "y")
    spoil(model, x, y)
    with pytest.raises(InputError, match=f"{message}.*not supported"):
        from_model(model)


def test_pywraplp_refuses_an_indicator():
    proto = linear_solver_pb2.MPModelProto()
    proto.variable.add(lower_bound=0, upper_bound=1, is_integer=True)
    indicator = proto.general_constraint.add(name="odd").indicator_constraint
    indicator.var_index, indicator.var_value, indicator.constraint.upper_bound = 0, 1, 3
    solver = pywraplp.Solver.CreateSolver("SCIP")
    assert solver.LoadModelFromProtoKeepNames(proto) == ""
    with pytest.raises(InputError, match=r"constraint '.*' is a general one \(indicator constraint\)"):
        from_model(solver)


def test_cpsats_literals_become_rows_and_its_integers_stay_exact():
    model = cp_model.CpModel()
    a, b, c = (model.new_bool_var(name) for name in ("a", "a", ""))
    big = model.new_int_var(0, 2**60 + 1, "big")
    model.add_bool_or([a, ~b])
    model.add_at_most_one([~a, ~b, c])
    model.add_exactly_one([a, c])
    model.add_bool_and([~c, b])
    model.maximize(big - 3 * ~a)
    problem = from_model(model)
    assert problem.variables[::2] == ("a", "x3")
    assert problem.A == ((1, -1, 0, 0), (-1, -1, 1, 0), (1, 0, 1, 0), (0, 1, -1, 0))
    assert (problem.lower, problem.upper) == ((0, None, 1, 1), (None, -1, 1, None))
    assert iipref.solve(problem).objective == 2**60 + 1
    solver = cp_model.CpSolver()
    solver.parameters.relative_gap_limit = 0.25
    solver.solve(model)
    assert held_solution(model, solver).tolerances[:2] == (0.25, 1e-4)
    assert held_solution(model, solver.response_proto).x == tuple(map(solver.value, (a, b, c, big)))


def test_pyomos_blocks_parameters_and_fixed_or_unused_variables():
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var([1, 2], domain=pyomo.NonNegativeIntegers)
    model.rate = pyomo.Var(initialize=2.5)
    model.rate.fix()
    model.unused = pyomo.Var(domain=pyomo.RangeSet(3, 9), initialize=None)
    model.cap = pyomo.Param(initialize=7, mutable=True)
    model.part = pyomo.Block()
    model.part.row = pyomo.Constraint(expr=model.rate * model.x[1] + model.x[2] + 0.1 <= model.cap)
    model.off = pyomo.Block()
    model.off.row = pyomo.Constraint(expr=model.x[1] ** 2 <= 1)
    model.off.deactivate()
    model.goal = pyomo.Objective(expr=3 * model.x[1] + model.x[2] + model.rate, sense=pyomo.maximize)
    model.cap = 8
    problem = from_model(model)
    assert problem == Problem(
        [3, 1, 0, 0], [["2.5", 1, 0, 0]], upper=["7.9"], offset="2.5", integer=[1, 1, 0, 1],
        bounds=[(0, None), (0, None), ("2.5", "2.5"), (3, 9)], variables=["x[1]", "x[2]", "rate", "unused"],
        row_names=["part.row"],
    )  # fmt: skip
    assert from_model(model.part).variables == ("x[1]", "x[2]")
    results = libraries.highs_for_pyomo().solve(model, load_solutions=False)
    with pytest.raises(InputError, match="not loaded yet"):
        held_solution(model, results)
    model.solutions.load_from(results)
    held = held_solution(model)
    assert (held.x, held.bare, held.may_be_leftover) == ((3, 0, Fraction(5, 2), 3), True, True)
    assert to_point(pyomo.ComponentMap([(model.x[2], 4)]), problem)[:3] == (0, 4, Fraction(5, 2))
    with pytest.raises(InputError, match="abstract model"):
        from_model(pyomo.AbstractModel())


@pytest.mark.parametrize("interface", ["appsi.solvers.highs", "solver.solvers.highs"])
def test_pyomos_newer_results_are_not_paired_with_older_values(interface):
    solver = pytest.importorskip(f"pyomo.contrib.{interface}").Highs()
    setattr(solver.config, "load_solution" if "appsi" in interface else "load_solutions", False)
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(bounds=(0, 3.5), domain=pyomo.Integers, initialize=1)
    model.goal = pyomo.Objective(expr=-model.x)
    results = solver.solve(model)
    with pytest.raises(InputError, match=r"not loaded yet; call `results.solution_loader.load_vars\(\)`"):
        held_solution(model, results)
    results.solution_loader.load_vars()
    assert held_solution(model, results) == Solution("optimal", (3,))


def test_pyomos_linear_reformulations_come_through_whole():
    model, x, y = pyomo_model()
    model.z = pyomo.Var()
    model.curve = pyomo.Piecewise(
        model.z, y, pw_pts=[0, 1, 2, 5], f_rule=[0, 2, 1, 4], pw_constr_type="EQ", pw_repn="INC"
    )
    model.either = Disjunction(expr=[[y <= 3], [y >= 4.5, x >= 1]])
    model.goal.set_value(2 * x - model.z)
    pyomo.TransformationFactory("gdp.bigm").apply_to(model)
    result = iipref.solve(from_model(model))
    assert result.objective == -2
    results = pyomo.SolverFactory("appsi_highs").solve(model)
    assert from_model(model).value(held_solution(model, results).x) == pytest.approx(-2)


def test_scips_original_problem_outlasts_presolving_and_repeated_names():
    model, x, y = scip_model()
    twin = model.addVar("x", "B")
    model.addCons(x + 2 * twin + y <= 6)
    model.addConsKnapsack([x, twin], [3, 4], 5)
    model.setObjective(x + 3 * twin + y + 1, "maximize")
    before = from_model(model)
    model.optimize()
    assert from_model(model) == before
    assert (before.A, before.upper) == (((1, 1, 2), (3, 0, 4)), (6, 5))
    assert held_solution(model).x == (0, 4, 1)
    model.freeTransform()
    model.setObjlimit(100)
    model.optimize()
    assert held_solution(model).status != "infeasible"


def test_a_stop_at_a_gap_or_a_limit_claims_no_optimum():
    weights = [70, 71, 46, 63, 39, 57, 83, 91]
    problem = Problem([1000 * w + w % 7 for w in weights], [weights], upper=[1312], bounds=[(0, 9)] * 8)
    for setting, value, stopped in (("limits/gap", 0.5, "gap"), ("limits/solutions", 1, "limit")):
        model = pyscipopt.Model()
        model.hideOutput()
        x = [model.addVar(vtype="I", ub=9, obj=cost) for cost in problem.c]
        model.addCons(sum(w * each for w, each in zip(weights, x, strict=True)) <= 1312)
        model.setMaximize()
        model.setParam(setting, value)
        model.optimize()
        held = held_solution(model)
        assert (held.status, held.stopped, problem.violations(held.x)) == ("feasible", stopped, [])
    highs, _ = libraries.in_highspy(problem)
    assert held_solution(highs).tolerances == (0, 1e-6, 1e-6, 1e-6)
    assert from_model(highs.getLp()) == from_model(highs.getModel()) == from_model(highs)


def test_pulp_loses_digits_only_through_a_file():
    problem = Problem([1], [[3]], upper=[1000], bounds=[(0, None)], integer=[False])
    by_cbc = held_solution(*libraries.in_pulp(problem))
    assert abs(by_cbc.x[0] - Fraction(1000, 3)) <= by_cbc.errors[0] < 1e-5
    by_highs = held_solution(*libraries.in_pulp(problem, by_highs=True))
    assert (by_highs.writer, by_highs.errors, by_highs.tolerances.relative_gap) == ("highs", None, 0)


def test_a_librarys_own_infinity_needs_no_warning_but_a_typed_one_does(recwarn):
    model, x, y = highs_model()
    model.addConstr(x + y <= 1e25)
    assert from_model(model).upper == (None,)
    assert not recwarn.list
    model, x, y = math_model()
    model.add_linear_constraint(x + y <= 1e30, name="cap")
    with pytest.warns(InputWarning, match="'cap': a side or bound of 1e[+]30 is read as infinite"):
        assert from_model(model).upper == (None,)
