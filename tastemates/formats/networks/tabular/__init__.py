"""Networks in tables, whose shape has to be told from their cells."""
