"""The pages and the server of a live class: phones, the projector, and playing alone."""
