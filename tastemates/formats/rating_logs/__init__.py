"""Logs of who rated what and when."""
