"""Certificates. Nothing here imports a solver, or anything but the standard library.

A user has to trust only `checker`. The rest makes, reads and writes certificates, and a fault there can only
get a proof refused.
"""
