"""Scenario and sweep files."""
