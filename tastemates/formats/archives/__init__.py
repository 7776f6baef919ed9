"""Zip files of plain data, for checkpoints and stored runs."""
