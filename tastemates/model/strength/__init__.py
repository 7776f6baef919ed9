"""Eqs. 1, 7 and 8: similarity, reputation, and the strength of a link."""
