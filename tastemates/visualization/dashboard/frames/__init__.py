"""What the browser is sent: JSON for text, binary arrays for users and links."""
