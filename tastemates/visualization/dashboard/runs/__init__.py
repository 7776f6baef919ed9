"""What a tab does to its run. Nothing here knows of a browser."""
