"""The web server: one page and one websocket."""
