"""Running other people's solvers, each in a worker process under a hard deadline."""
