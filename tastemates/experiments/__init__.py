"""Runs on disk, sweeps, and the figures and claims of the paper."""
