"""A user's own code in the dashboard."""
