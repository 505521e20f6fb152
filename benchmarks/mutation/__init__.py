"""A mutation run on the checker: `mutants` makes the faults, and `__main__` tries the tests on each."""
