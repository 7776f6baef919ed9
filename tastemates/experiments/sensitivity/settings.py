"""The settings of a sensitivity analysis, beyond those of its sweep."""

from dataclasses import replace

from tastemates.experiments.sweeps import settings as sweeps
from tastemates.model.settings.declaration import Declaration

USUAL_METRICS = ("approval_fraction", "feed_fill")
USUAL_SAMPLES = {"morris": 20, "sobol": 256}

METHOD = Declaration(
    "method", str, "morris", "Method",
    "Morris ranks parameters cheaply; Sobol splits the variance among them.",
    choices=tuple(USUAL_SAMPLES),
)  # fmt: skip
SAMPLES = replace(
    sweeps.SAMPLES,
    meaning="Trajectories for Morris ({morris} unless set), or base points for Sobol ({sobol}; "
    "a power of 2).".format(**USUAL_SAMPLES),
)
REPLICATES = replace(
    sweeps.REPLICATES, default=2, meaning="Runs at each point; two or more show the seed's share."
)
EVERY = replace(
    sweeps.EVERY,
    default=None,
    meaning="Steps between rows of results.csv; unset, only the first and last step have one.",
)
