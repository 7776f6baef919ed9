"""The dashboard: a Solara page around one widget, whose browser side is in `web/`."""
