"""Files in and out: text as people save it, networks, user tables and archives."""
