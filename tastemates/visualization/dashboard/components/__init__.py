"""The Solara components that users put on their own pages."""
