"""How `explain` and `points` print their answers, and how `verify` reports their certificates."""
