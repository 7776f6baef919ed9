"""The web server: a Solara page, and a websocket for its runs."""
