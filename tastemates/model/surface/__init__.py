"""What `NewsModel` offers beside its step, and which names it keeps for itself."""
