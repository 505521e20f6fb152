"""Campaigns, on threads in this process. The command's tests run them on real workers."""

import dataclasses
import functools
import json
import time
from random import Random
from xml.etree import ElementTree

import pytest

import iipref
from iipref import InputError, InternalError, Problem, Result, formats
from iipref.crosscheck.hunting import campaign, families, findings, junit, tasks
from iipref.crosscheck.hunting.cures import find_cures
from iipref.crosscheck.hunting.ledger import Lead, Ledger
from iipref.crosscheck.hunting.tasks import Plan, Probe
from iipref.crosscheck.hunting.timeshare import Timeshare
from iipref.crosscheck.protocol import Answer, Precision
from iipref.crosscheck.running.adapters import UnavailableError
from iipref.crosscheck.running.session import Solver
from iipref.crosscheck.trials import assess
from iipref.deadline import Deadline
from tests.crosscheck import planted
from tests.crosscheck.planted import PLAN, LocalSession


def without_time(ledger):
    return ledger.to_json() | {"seconds": 0}


def test_jobs_and_interruptions_change_nothing_and_effort_follows_the_faults(hunt, tmp_path):
    def erratic(problem):
        time.sleep(Random().random() / 500)
        return planted.large_entry(problem)

    def interrupt(ledger):
        if ledger.problems > 70:
            ledger.problems = 10**9  # As if Ctrl-C had struck in the middle of a change.
            raise KeyboardInterrupt

    alone = hunt(planted.large_entry, 140, out="alone")
    assert without_time(hunt(erratic, 140, jobs=4, out="many")) == without_time(alone)
    hunt(planted.large_entry, 13, out="resumed")
    with pytest.raises(KeyboardInterrupt):
        hunt(planted.large_entry, 140, out="resumed", on_progress=interrupt)
    assert without_time(hunt(planted.large_entry, 140, jobs=2, out="resumed")) == without_time(alone)
    found = [findings.load_all(tmp_path / out) for out in ("alone", "many", "resumed")]
    assert found[0] == found[1] == found[2]
    assert len(found[0]) == 1
    assert alone.problems == sum(alone.tried.values()) == 140
    assert alone.tried["narrow"] > 1.5 * max(alone.tried["free"], alone.tried["unbounded"])


def test_a_finding_holds_all_that_a_bug_report_needs(hunt, tmp_path):
    announced = []
    ledger = hunt(planted.large_entry, 30, on_finding=announced.append)
    (finding,) = announced
    folder = tmp_path / "out" / finding.name
    assert {path.name for path in folder.parent.iterdir()} == {finding.name, "campaign.json"}
    model = formats.read_model(folder / "problem.json")
    assert (model.problem.A, model.expected) == (((1001,),), formats.Expected("optimal", 0))
    assert iipref.read(folder / "model.mps") == iipref.read(folder / "model.lp") == model.problem
    assert (
        iipref.verify(model.problem, iipref.read_certificate(folder / "certificate.vipr")).status == "optimal"
    )
    report = (folder / "report.md").read_text()
    for fact in ("planted, version 1.0", "cuts=off", "Its answer: infeasible", "optimal 0 at (0)", "plain"):
        assert fact in report
    assert f"iipref check {folder / 'problem.json'}" in report.replace("'", "")
    assert "--oracle planted --option cuts=off" in report
    ledger.outcomes["mute\x01 <solver>"] = {"crash": 30}
    junit.write(tmp_path / "junit.xml", ledger, [[finding]])
    suite = ElementTree.parse(tmp_path / "junit.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["3", "1", "1"]
    assert suite.find("testcase/failure").get("type") == "false-infeasible"


def test_a_finding_keeps_what_the_solver_was_given_and_what_only_json_holds(tmp_path):
    problem = Problem(["1/3"], [[1]], [0], [2], variables=["```"])
    answer = Answer("infeasible", model=problem.replace(c=[1], variables=None))
    trial = assess(problem, iipref.solve(problem), answer, Precision())
    solver = Solver("command", command="run ``` {json} {sol}", tolerance=0.0)
    finding = findings.describe(trial, solver, "1", "a test", minimal=False, cures={})
    findings.save(tmp_path, finding, trial, solver, 1)
    folder = tmp_path / finding.name
    assert (iipref.read(folder / "problem.json"), iipref.read(folder / "as-solved.mps")) == (
        problem,
        answer.model,
    )
    assert not (folder / "model.lp").exists()
    as_text = assess(problem, trial.truth, Answer("infeasible", model="* the very file"), Precision())
    findings.save(folder, finding, as_text, solver, 1)
    assert (folder / finding.name / "as-solved.mps").read_text() == "* the very file"
    assert "````\niipref check " in (folder / "report.md").read_text()
    assert "--tolerance 0.0" in (folder / "report.md").read_text()


def test_a_failure_while_writing_leaves_no_half_finding(hunt, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(findings, "_report", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            hunt(planted.large_entry, 30)
    assert not list((tmp_path / "out").rglob("problem.json"))
    hunt(planted.large_entry, 30)
    assert [path.parent.parent.name for path in (tmp_path / "out").rglob("problem.json")] == ["out"]


def test_a_fault_that_does_not_recur_is_no_finding(hunt, tmp_path):
    seen = set()

    def flaky(problem):
        first = problem not in seen
        seen.add(problem)
        return Answer("infeasible") if first else planted.honest(problem)

    assert hunt(flaky, 8).unreproduced > 0
    assert not findings.load_all(tmp_path / "out")


def test_time_ends_a_campaign(hunt):
    ledger = hunt(lambda _: time.sleep(0.05) or Answer("crash", detail="no licence"), seconds=0.2)
    assert ledger.problems <= 4
    assert set(ledger.complaints.values()) <= {"no licence"}


def test_a_problem_without_a_proof_accuses_nobody(hunt, monkeypatch):
    monkeypatch.setattr(tasks, "prove", lambda *_: Result("limit"))
    ledger = hunt(lambda _: Answer("infeasible"), 25)
    assert (ledger.unproved, ledger.outcomes, ledger.unproved_examples[0]) == (25, {}, "free-3-0")


def test_a_bug_of_ours_stops_the_campaign_and_shows_the_problem(hunt, monkeypatch):
    monkeypatch.setattr(tasks, "prove", lambda *_: Result("infeasible"))
    with pytest.raises(InternalError, match=r"refutes our proof.*\n.*\n *\"name\": \"free-3-0\""):
        hunt(planted.honest, 8)


def test_another_campaign_in_the_folder_is_refused_and_left_alone(hunt, tmp_path):
    hunt(planted.honest, 2)
    state = tmp_path / "out/campaign.json"
    before = state.read_text()
    with pytest.raises(InputError, match="differs in seed and families"):
        hunt(planted.honest, 4, plan=Plan(PLAN.solvers, 4, ("small",)))
    assert state.read_text() == before
    with pytest.raises(InputError, match="another campaign is running"):
        hunt(planted.honest, 4, on_progress=lambda _: hunt(planted.honest, 4))
    for damage, message in [
        (before[:50], "damaged"),
        (json.dumps(json.loads(before) | {"problems": "2"}), "damaged"),
        (json.dumps(json.loads(before) | {"version": 99}), "a newer iipref"),
        (json.dumps({"format": "other", "version": 1}), "not an iipref-campaign record"),
    ]:
        state.write_text(damage)
        with pytest.raises(InputError, match=message):
            hunt(planted.honest, 4)
        assert state.read_text() == damage


def test_a_default_oracle_that_cannot_start_is_left_out(hunt, monkeypatch):
    def about(solver):
        if solver.name == "cbc":
            raise UnavailableError("cbc is unavailable")
        return LocalSession.about

    monkeypatch.setattr(tasks, "about", about)
    plan = Plan((Solver("cpsat"), Solver("cbc")), families=("binary",), fallback=Solver("highs"))
    with pytest.warns(UserWarning, match="cbc is unavailable. The hunt goes on without it"):
        assert hunt(planted.honest, 2, plan=plan).outcomes == {"cpsat": {"agree": 2}}
    with pytest.raises(UnavailableError):
        hunt(planted.honest, 2, plan=dataclasses.replace(plan, fallback=None))


def test_a_campaign_resumes_with_its_own_families(hunt, tmp_path):
    hunt(planted.honest, 3)
    unspecific = dataclasses.replace(PLAN, families=())
    assert hunt(planted.honest, 6, plan=unspecific).tried == dict.fromkeys(PLAN.families, 2)
    state = tmp_path / "out/campaign.json"
    state.write_text(state.read_text().replace("narrow", "newer"))
    with pytest.raises(InputError, match="the family 'newer', which this iipref lacks"):
        hunt(planted.honest, 9, plan=unspecific)


def investigated(group_of):
    lead, indices = Lead(0, [(index, "") for index in range(1000)]), []
    while fault := lead.next():
        indices.append(fault[0])
        lead.settle(group_of(fault[0]))
    return indices


def test_familiar_faults_are_shrunk_ever_more_rarely():
    assert investigated(lambda _: "same")[:6] == [0, 1, 5, 21, 85, 341]
    assert len(investigated(str)) > 40


def test_a_fault_with_a_symptom_is_passed_over_more_gently():
    lead, indices = Lead(0, [(index, "") for index in range(30)]), []
    while fault := lead.next():
        indices.append(fault[0])
        lead.settle(None if lead.familiar else "same", "presolve=off")
    assert (indices, lead.familiar) == ([0, 1, 3, 6, 10, 15, 21, 28], ["presolve=off"])


def test_findings_are_grouped_by_the_options_that_cure_them(hunt, tmp_path, monkeypatch):
    def two_bugs(problem, switch=""):
        """One needs two rows and the other one, and both keep the shape that they are found in."""
        stubborn = problem.m in (1, 2) and problem.n == problem.m + 1 and (problem.m, switch) not in cured
        return Answer("infeasible") if stubborn else planted.honest(problem)

    cured = {(1, "presolve=off"), (2, "presolve=off"), (2, "probing=off")}
    switches = (("presolve=off", "presolve"), ("probing=off", "probing"), ("cuts=off", "cuts"))
    monkeypatch.setattr(LocalSession, "about", LocalSession.about._replace(switches=switches))
    shrinks = []
    monkeypatch.setattr(tasks, "shrink", lambda start, *_: shrinks.append(start) or (start, 0, False))
    ledger = hunt(two_bugs, 60, plan=dataclasses.replace(PLAN, families=("free",)))
    groups = findings.grouped(findings.load_all(tmp_path / "out"))
    assert sorted(list(group[0].cures.values()) for group in groups) == [
        ["presolve"],
        ["presolve", "probing"],
    ]
    assert ledger.wrong_answers > 30
    assert len(shrinks) == 4  # A symptom is familiar once it has led to a known group.
    reports = "".join(path.read_text() for path in (tmp_path / "out").glob("*/report.md"))
    assert "Cured by:   presolve=off (presolve)\n            probing=off (probing)\n" in reports
    shaped = dataclasses.replace(groups[0][0], rows=9, variables=9)
    assert shaped.group == groups[0][0].group != dataclasses.replace(shaped, digits=9).group


def test_cures_that_there_is_no_time_to_finish_are_not_given():
    session, problem = LocalSession(lambda problem, switch: planted.honest(problem)), Problem([0])
    trial = assess(problem, iipref.solve(problem), Answer("infeasible"), Precision())
    assert find_cures(session, trial, {"cuts=off": "cuts"}, 1, Deadline()) == {"cuts=off": "cuts"}
    assert find_cures(session, trial, {"cuts=off": "cuts"}, 1, Deadline(0)) == {}


def test_the_search_keeps_half_the_time_while_faults_wait(hunt, monkeypatch):
    """Each task is said to take a fixed time: 1 s for a probe, and 4 s for an investigation."""
    order = []

    def timed(task):
        order.append(task.func.__name__)
        return task(), {"probe": 1, "investigate": 4}[order[-1]]

    monkeypatch.setattr(tasks, "timed", timed)
    monkeypatch.setattr(tasks, "investigate", functools.wraps(tasks.investigate)(lambda *_: None))
    hunt(lambda _: Answer("infeasible"), 16 * campaign._BATCH)
    letters = "".join(name[0] for name in order)
    assert letters.startswith("pi" + "pppppi" * 3 + "iii")


def test_no_investigation_may_outlast_what_the_search_can_make_up():
    share = Timeshare()
    share.searching, share.by_lead["a/plain"], share.by_lead["b/wrapper"] = 40, 6, 8
    assert share.search_share == 40 / 54
    assert (share.has_earned("c/plain"), share.has_earned("c/tolerance")) == (True, False)
    allowances = [share.allowance("c/plain", *each) for each in ((90, 1), (90, 2), (10, 1))]
    assert allowances == pytest.approx([50, 45, 10])
    assert share.allowance("c/tolerance", 90, 1) == pytest.approx(15)


def test_the_tame_families_keep_half_the_problems_however_fruitful_the_others():
    plan, ledger = dataclasses.replace(PLAN, families=tuple(families.FAMILIES)), Ledger({})
    for index in range(4000):
        family = ledger.family_of(plan, index)
        outcome = "agree" if family in families.TAME else "suboptimal/plain"
        ledger.enter(plan, Probe(family, "", (outcome,), ("",)))
    assert 1900 < sum(ledger.tried[family] for family in families.TAME) < 2100


def test_a_family_that_causes_time_outs_gets_fewer_problems():
    ledger = Ledger({})
    for index in range(2000):
        family = ledger.family_of(PLAN, index)
        late = family == "free" and ledger.tried.get(family, 0) % 10 == 0
        ledger.enter(PLAN, Probe(family, "", ("time-out" if late else "agree",), ("",)))
    assert 0 < 4 * ledger.tried["free"] < ledger.tried["narrow"]


def test_the_state_does_not_grow_with_the_problems():
    ledger = Ledger({})
    for index in range(20_000):
        ledger.enter(PLAN, Probe(ledger.family_of(PLAN, index), "", ("agree",), ("",)))
    assert len(json.dumps(ledger.to_json())) < 1000
    assert ledger.family_of(PLAN, 10**6) is None
