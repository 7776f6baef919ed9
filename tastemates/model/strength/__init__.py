"""Eqs. 1, 7 and 8: similarity, reputation, and the strength of a link."""

from tastemates.model.strength import cosine
from tastemates.model.strength.similarity import SIMILARITIES, Similarity

__all__ = ["SIMILARITIES", "Similarity", "cosine"]
