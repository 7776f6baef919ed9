"""Sweep, sensitivity and replay as users call them: an experiment with its folder and plot."""
