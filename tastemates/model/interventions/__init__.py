"""Changes during a run: parameters, links edited by hand, and users who join or leave."""
