"""The hunt: families of problems, campaigns over them, shrinking, and the findings."""
