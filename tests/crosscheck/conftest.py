from concurrent.futures import ThreadPoolExecutor

import pytest

from iipref.crosscheck.hunting.campaign import Campaign
from iipref.crosscheck.running import lending
from iipref.parallel.pools import Pool
from tests.crosscheck.planted import PLAN, LocalSession


@pytest.fixture
def hunt(monkeypatch, tmp_path):
    """Run a campaign on threads in this process, with a function for its solver. Returns its ledger."""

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
