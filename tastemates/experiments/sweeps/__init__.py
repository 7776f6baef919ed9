"""Many runs over values of parameters."""
