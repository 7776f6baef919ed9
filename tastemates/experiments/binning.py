"""Tables behind the plots of followers and readers."""

import numpy as np
import pandas as pd


def follower_distribution(
    followers: np.ndarray | pd.Series, top: int | None = None
) -> pd.DataFrame:
    """The share of users per number of followers, from 1 up, in bins that widen by half."""
    largest = max(int(np.max(followers)) if top is None else top, 1)
    edges = np.unique(np.ceil(1.5 ** np.arange(np.log(largest) / np.log(1.5) + 2)))
    counts = np.histogram(followers, edges - 0.5)[0]
    centres = np.sqrt(edges[:-1] * (edges[1:] - 1))
    return pd.DataFrame({"followers": centres, "share": counts / np.diff(edges) / len(followers)})


def bin_numbers(values: np.ndarray | pd.Series, edges: np.ndarray) -> np.ndarray:
    """The bin of each value; those beyond the edges join the outermost bins."""
    return np.clip(np.searchsorted(edges, values, side="right") - 1, 0, len(edges) - 2)


def binned_mean(table: pd.DataFrame, x: str, y: str, edges: np.ndarray) -> pd.DataFrame:
    """The mean of y in each bin of x that is not empty, at the bin's centre."""
    means = table[y].groupby(bin_numbers(table[x], edges)).mean()
    centres = (edges[:-1] + edges[1:]) / 2
    return pd.DataFrame({x: centres[means.index.to_numpy(int)], y: means.to_numpy()})


def even_edges(values: pd.Series, bins: int = 10, log: bool = False) -> np.ndarray:
    """Edges of equal bins over the values' range."""
    low, high = float(values.min()), float(values.max())
    return (
        np.geomspace(low, high, bins + 1) if log and low > 0 else np.linspace(low, high, bins + 1)
    )
