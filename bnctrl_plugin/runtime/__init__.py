"""Runs solvers in worker processes, the only way to stop one inside a long native call."""
