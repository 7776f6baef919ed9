"""The dashboard. Its browser side, in `web/`, is served, shown as a widget, or saved as a file."""
