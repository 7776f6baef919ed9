"""Plots of a model, or of a folder of results."""
