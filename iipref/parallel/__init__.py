"""Running work in other processes, none of which outlives us.

A `worker` is one process that makes calls under a hard deadline, and `supervisor` is its far side. `pools`
spreads tasks over several workers here, or over a Dask cluster.
"""
