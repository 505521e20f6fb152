"""Running work in other processes, none of which outlives us.

A `worker` is one process that makes calls under a hard deadline, and `supervisor` is its far side. `pools`
spreads tasks over several workers here, through a `mailbox`, or over a Dask cluster. A `crew` is the pool of
one solve, and a `frontier` shares the open nodes of its tree among them.
"""
