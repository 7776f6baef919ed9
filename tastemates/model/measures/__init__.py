"""What is measured: metrics, their levels, tables and cascades."""
