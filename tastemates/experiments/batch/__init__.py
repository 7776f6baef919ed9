"""Many runs: on worker processes or a cluster, each stored as soon as it ends."""
