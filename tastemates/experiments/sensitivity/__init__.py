"""Which parameters decide a metric: the methods of Morris and Sobol, on SALib."""
