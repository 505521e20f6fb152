"""How the commands show their answers: points, traces, reports, conflicts, and what `verify` found."""
