"""Tables of users and their traits."""
