"""The world that users live in: parameters, ratings, network, feeds and rewiring."""
