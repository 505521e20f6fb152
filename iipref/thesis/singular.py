"""Chapter II for an A with more columns than rows: the two repairs of the singular method.

As printed, it works on x_N = p − q with neither part bounded, and can drift along the null space for ever.
S1 factors the null space out. S2 keeps the tableau of Figure 5, and bounds p and q.
"""

from dataclasses import replace

from iipref.exact import Number
from iipref.thesis.answer import Answer, answer_by_cuts
from iipref.thesis.condensed import Start, solve_nonsingular
from iipref.thesis.hermite import hermite_form
from iipref.thesis.interval_lp import IntervalLP, solve_interval_lp
from iipref.thesis.matrices import matrix, plain_vector, unit, vector
from iipref.thesis.run import Run
from iipref.thesis.steps import Numbers
from iipref.thesis.tableau import Row, Slack, Tableau


def solve_condensed(lp: IntervalLP, run: Run) -> Answer:
    """Figure 3 if A is square, and otherwise S1.

    On `A U = [H | 0]`, the x_N columns of Figure 5 are zero and never enter, so what is left is Figure 3 for
    H. The slacks are the same as before, and so each cut is a cut in x, whose proof has no need of U.
    """
    program = lp.program
    if program.m == program.n:
        return solve_nonsingular(lp, run)
    H, rows_of_U = hermite_form(program.A, program.n, run.deadline)
    U = matrix(rows_of_U, program.m)
    square = replace(program, c=plain_vector(vector(program.c) * U), A=H)
    if run.record:
        run.record(square.restated("S1: the null space is factored out, by x = U y", rows_of_U))
    y, prove = solve_nonsingular(solve_interval_lp(square, run), run)
    return Answer(None if y is None else plain_vector(vector(y) * U.transpose()), prove)


def figure_5(start: Start, run: Run) -> Tableau:
    """Step 3 of the singular case, with the bounds and the key of S2: z, −p, −q, V x_B."""
    lp = start.lp
    m, free = lp.program.m, len(lp.nonbasic)
    zeros = (0,) * (2 * free)

    rows = [Row("z"), *(Row(f"xB{i + 1}") for i in range(m))]
    entries = [(*start.objective_row, *zeros)]
    for (j, v), row in zip(start.V.items(), start.structural_rows, strict=True):
        VBN = [v * lp.basic[j][k] for k in lp.nonbasic]
        entries.append((*row, *VBN, *(-value for value in VBN)))

    # A null vector moves x_Nj by dⱼ at no cost, so some optimum has both of its parts below dⱼ.
    periods = [step[j] for j, step in zip(lp.nonbasic, lp.null_vectors(), strict=True)]
    names = ["xN"] if free == 1 else [f"xN{k + 1}" for k in range(free)]
    parts = []
    for k, (name, period) in enumerate(zip(names + [f"-{name}" for name in names], periods * 2, strict=True)):
        parts.append(Slack(f"-({name})"))
        rows.append(Row(name, parts[-1], Slack(f"-(room for {name})"), period - 1))
        entries.append(unit(1 + m + k, 1 + m + 2 * free, -1))

    companions = []
    for i, slack_entries in enumerate(start.slack_rows):
        slack_row, companion = start.slack_row(i, f"sB{i + 1}", f"-sB{i + 1}", f"-sN{i + 1}")
        rows.append(slack_row)
        companions.append(companion)
        entries.append((*slack_entries, *zeros))

    key = [(0, 1), *((1 + m + k, -1) for k in range(2 * free)), *((1 + i, 1) for i in range(m))]
    return Tableau(rows, entries, companions + parts, key, lp.program.variables, run)


def solve_split(lp: IntervalLP, run: Run) -> Answer:
    """S2. A cut that involves p or q holds only in the bounded split problem, and gives no proof in x."""
    lp.show(run)
    start = Start(lp)
    tableau = figure_5(start, run)
    m, free = lp.program.m, len(lp.nonbasic)

    def read_x() -> Numbers:
        x: dict[int, Number] = {j: v * tableau.value(1 + i) for i, (j, v) in enumerate(start.V.items())}
        for k, j in enumerate(lp.nonbasic):
            x[j] = tableau.value(1 + m + k) - tableau.value(1 + m + free + k)
        return tuple(x[j] for j in sorted(x))

    return answer_by_cuts(tableau, read_x)
