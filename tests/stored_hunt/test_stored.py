"""Every later release must open these samples. Add to them, but never edit one.

`findings` and `corpus` are from iipref 0.1.0. `cured` has the second version of a campaign.
"""

import json
import shutil
from pathlib import Path

import pytest

from tests.crosscheck.planted import shell

NEVER = shell('echo =infeas= > "$1"')


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    for folder in ("findings", "corpus"):
        shutil.copytree(Path(__file__).parent / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def test_a_stored_campaign_resumes_with_its_finding(cli):
    summary = json.loads(cli("fuzz", "--command", NEVER, "--count", 72, "--out", "findings", "--json").out)
    assert summary["problems"] == sum(summary["solvers"]["command"].values()) == 72
    assert len(summary["families"]) == 11
    (finding,) = summary["findings"]
    assert (finding["kind"], finding["truth"]) == ("false-infeasible", "optimal 0 at (0)")


def test_a_stored_finding_verifies_and_reproduces(cli):
    (folder,) = Path("findings").glob("command-*")
    assert cli("verify", folder / "problem.json", folder / "certificate.vipr").code == 0
    run = cli("check", "findings", "--command", NEVER, "--json")
    (problem,) = json.loads(run.out)["problems"]
    assert [line["verdict"] for line in problem["lines"][-2:]] == ["false-infeasible", "agree"]


def test_a_stored_fault_is_still_known(cli):
    run = cli("corpus", "check", "--command", NEVER, "--solver-version", "1.0", "--json")
    assert (run.code, [event["standing"] for event in json.loads(run.out)["events"]]) == (0, ["known"])


def test_a_stored_campaign_on_lps_resumes_with_its_cures(cli):
    shutil.copytree(Path(__file__).parent / "cured", "cured")
    command = shell('if [ "$2" = on ]; then echo =infeas=; fi > "$1"') + " {cuts}"
    run = cli("fuzz", "--command", command, "--vary", "cuts=on,off", "--count", 1, "--out", "cured", "--json")
    summary = json.loads(run.out)
    (finding,) = [each for each in summary["findings"] if each["kind"] == "false-infeasible"]
    assert summary["families"] == {"presolve-lp": 1}
    assert (finding["continuous"], finding["cures"]) == (1, {"cuts=off": "cuts=off"})
    assert (
        cli("verify", f"{finding['folder']}/problem.json", f"{finding['folder']}/certificate.vipr").code == 0
    )
