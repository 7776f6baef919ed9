"""The one reader of tables, on which networks, users, logs and points stand; and a writer."""
