"""Running other people's solvers, each in a worker process under a hard deadline.

A `session` starts the worker, in which `adapters` loads an oracle by its name, or `command` wraps a program.
`lending` keeps sessions alive between tasks. A `function` is a session that stays in this process.
"""
