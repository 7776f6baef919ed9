"""The users as a group: their traits, who is present, and who is active."""
