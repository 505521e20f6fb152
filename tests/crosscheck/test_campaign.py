"""Campaigns, on threads in this process. The command's tests run them on real workers."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random
from xml.etree import ElementTree

import pytest

import iipref
from iipref import InputError, InternalError, Problem, Result, formats
from iipref.crosscheck.hunting import findings, junit, tasks
from iipref.crosscheck.hunting.campaign import Campaign
from iipref.crosscheck.hunting.ledger import Lead, Ledger
from iipref.crosscheck.hunting.tasks import Plan, Probe
from iipref.crosscheck.judging.trials import assess
from iipref.crosscheck.protocol import Answer, Precision
from iipref.crosscheck.running import lending
from iipref.crosscheck.running.session import Solver
from iipref.parallel.pools import Pool
from tests.crosscheck import planted
from tests.crosscheck.planted import LocalSession

PLAN = Plan((Solver("planted", (("cuts", "off"),)),), 3, ("free", "narrow", "unbounded"))


@pytest.fixture
def hunt(monkeypatch, tmp_path):
    def run(function, count=None, jobs=1, out="out", plan=PLAN, seconds=None, **callbacks):
        monkeypatch.setattr(lending, "Session", lambda solver: LocalSession(function, solver))
        try:
            with ThreadPoolExecutor(jobs) as threads:
                campaign = Campaign(plan, tmp_path / out, Pool(threads, lambda: jobs), **callbacks)
                campaign.run(count, seconds)
        finally:
            lending.close_sessions()
        return campaign.ledger

    return run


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
    finding = findings.describe(trial, solver, "1", "a test", minimal=False)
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
        hunt(planted.honest, 4, plan=Plan(PLAN.solvers, 4))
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


def investigated(group_of):
    lead, indices = Lead(0, [(index, "") for index in range(1000)]), []
    while fault := lead.next():
        indices.append(fault[0])
        lead.settle(group_of(fault[0]))
    return indices


def test_familiar_faults_are_shrunk_ever_more_rarely():
    assert investigated(lambda _: "same")[:6] == [0, 1, 5, 21, 85, 341]
    assert len(investigated(str)) > 40


def test_the_state_does_not_grow_with_the_problems():
    ledger = Ledger({})
    for index in range(20_000):
        ledger.enter(PLAN, Probe(ledger.family_of(PLAN, index), "", ("agree",), ("",)))
    assert len(json.dumps(ledger.to_json())) < 1000
    assert ledger.family_of(PLAN, 10**6) is None
