"""The work of `iipref fuzz`: run a campaign on a pool, and gather what its folder then holds."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from iipref.crosscheck.hunting import findings
from iipref.crosscheck.hunting import junit as junit_file
from iipref.crosscheck.hunting.campaign import Campaign
from iipref.crosscheck.hunting.findings import Finding
from iipref.crosscheck.hunting.ledger import Ledger
from iipref.crosscheck.hunting.tasks import Plan
from iipref.crosscheck.running.lending import close_sessions
from iipref.errors import InputError
from iipref.parallel.pools import open_pool
from iipref.text import counted


class Hunt(NamedTuple):
    ledger: Ledger
    groups: list[list[Finding]]
    """Findings that are alike, with the best of each group first."""
    search_share: float
    interrupted: bool
    caveats: list[str]


def hunt(
    plan: Plan,
    out: Path,
    count: int | None,
    seconds: float | None,
    jobs: int = 1,
    scheduler: str | None = None,
    junit: Path | None = None,
    on_progress: Callable[[Ledger], None] = lambda _: None,
    on_finding: Callable[[Finding], None] = lambda _: None,
) -> Hunt:
    """Go on until `count` problems in all are done, for `seconds`, or until Ctrl-C."""
    if junit is not None and not (junit.parent.is_dir() or junit.parent == out):
        raise InputError(f"cannot write {junit}: there is no folder {junit.parent}")
    interrupted = False
    with open_pool(jobs, scheduler, close_sessions, "; the same command resumes it") as pool:
        campaign = Campaign(plan, out, pool, on_progress, on_finding)
        try:
            campaign.run(count, seconds)
        except KeyboardInterrupt:
            interrupted = True
    ledger, groups = campaign.ledger, findings.grouped(findings.load_all(out))
    junit_file.write(junit or out / "junit.xml", ledger, groups)
    caveats = _caveats(ledger, interrupted, campaign.earlier)
    return Hunt(ledger, groups, campaign.timeshare.search_share, interrupted, caveats)


def _caveats(ledger: Ledger, interrupted: bool, earlier: int) -> list[str]:
    notes = [
        f"{solver} gave no answer at all ({ledger.complaints.get(solver, 'try a longer --time-limit')})"
        for solver in ledger.outcomes
        if not ledger.has_answered(solver) and ledger.outcomes[solver].keys() != {"skipped"}
    ]
    if earlier:
        counts = f"{counted(earlier, 'problem')} and their findings"
        notes.append(f"this resumed a campaign, so {counts} are from before; another --out starts afresh")
    if ledger.unproved:
        notes.append(f"{counted(ledger.unproved, 'problem')} had no proof in time, and went unjudged")
    if ledger.unreproduced:
        notes.append(f"{counted(ledger.unreproduced, 'wrong answer')} did not recur in a fresh process")
    if interrupted:
        notes.append("interrupted; the same command resumes the campaign")
    return notes
