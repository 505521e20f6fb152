"""The hunt's throughput and memory: `python -m benchmarks.hunt [--count N] [--oracle NAME]`.

One job makes each small pure problem, proves it, asks the oracle, and judges its answer. Time and memory are
summed over the whole tree of processes, so the rate is for one core however busy the machine is.
"""

import contextlib
import tempfile
import time
from pathlib import Path

import click
import psutil

from iipref.crosscheck.hunting.campaign import Campaign
from iipref.crosscheck.hunting.families import SMALL_PURE
from iipref.crosscheck.hunting.ledger import Ledger
from iipref.crosscheck.hunting.tasks import Plan
from iipref.crosscheck.running.session import Solver
from iipref.parallel.pools import local_pool

_SAMPLES = 10


def usage() -> tuple[float, float, float]:
    """The CPU seconds so far, ended processes included, and the resident MB of the hunt and of the solver."""
    here = psutil.Process()
    ours = [here, *(each for job in here.children() for each in (job, *job.children()))]
    seconds, megabytes = 0.0, {True: 0.0, False: 0.0}
    for process in [here, *here.children(recursive=True)]:
        with contextlib.suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:4])
            megabytes[process in ours] += process.memory_info().rss / 1e6
    return seconds, megabytes[True], megabytes[False]


@click.command(help=__doc__)
@click.option("--count", type=click.IntRange(1), default=100_000, show_default=True)
@click.option("--oracle", default="cpsat", show_default=True)
def main(count: int, oracle: str) -> None:
    start, samples = time.monotonic(), 0

    def sample(ledger: Ledger) -> None:
        nonlocal samples
        if ledger.problems * _SAMPLES // count > samples:
            samples = ledger.problems * _SAMPLES // count
            seconds, ours, theirs = usage()
            wall, rate = time.monotonic() - start, ledger.problems / seconds
            click.echo(
                f"{ledger.problems:9,} {wall:8.1f} {seconds:8.1f} {rate:10.1f} {ours:8.1f} {theirs:10.1f}"
            )

    click.echo(
        f"{'problems':>9} {'wall s':>8} {'CPU s':>8} {'per CPU s':>10} {'hunt MB':>8} {'solver MB':>10}"
    )
    with tempfile.TemporaryDirectory() as folder, local_pool(1) as pool:
        campaign = Campaign(Plan((Solver(oracle),), families=SMALL_PURE), Path(folder), pool, sample)
        campaign.run(count)
    click.echo(f"outcomes: {campaign.ledger.outcomes[oracle]}; unproved: {campaign.ledger.unproved}")


if __name__ == "__main__":
    main()
