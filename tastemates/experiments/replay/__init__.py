"""Replaying a log of real ratings through the model."""
