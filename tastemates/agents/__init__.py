"""What a user is and does."""
