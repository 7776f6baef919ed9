"""Plots of tables, and the dashboard."""
