"""One run: its scenario and its folder."""
