"""Do the rules for real readers cure the faults of the paper's? Prints the table of studies.md.

Finished runs are kept, so the same command goes on where it stopped.
"""

import argparse
from pathlib import Path

import pandas as pd

import tastemates

OURS = {"similarity": "cosine", "rewiring": "co_readers", "recommender": "fresh", "crowd": 1}
PAPERS = {"similarity": "agreement", "rewiring": "hybrid", "recommender": "social", "crowd": 1}
LAST_STEPS = 500


def newcomers_followers(model) -> float:
    """A newcomer's followers, over those of a first user."""
    users = model.users_frame()
    followers, is_new = users["followers"], users["joined"] > 0
    return followers[is_new].mean() / followers[~is_new].mean()


def links_from_dislikers(model) -> float:
    """The share of honest users' leaders who always dislike."""
    kinds = [user.kind for user in model.users]
    leaders = [kinds[a] for a, b in model.network.edges if kinds[b] == "honest"]
    return leaders.count("always_disliker") / len(leaders)


def late_reads(model) -> pd.DataFrame:
    """Honest users' latest ratings of others' news, with the kind of each author."""
    kinds, authors = model.users_frame()["kind"].to_numpy(), model.news_frame()["author"].to_numpy()
    reads = model.ratings_frame().query(f"step > {model.steps - LAST_STEPS}")
    reads = reads.assign(author=authors[reads["news"]])
    reads = reads[(kinds[reads["user"]] == "honest") & (reads["user"] != reads["author"])]
    return reads.assign(kind=kinds[reads["author"]])


def spam_share(model) -> float:
    return (late_reads(model)["kind"] == "spammer").mean()


def reads_of_top_news(model) -> float:
    """The share of the reads that go to the most read news, as many as a tenth of the new ones."""
    born = sum(news.born > model.steps - LAST_STEPS for news in model.news)
    return late_reads(model)["news"].value_counts(normalize=True).head(born // 10).sum()


WORLDS = {
    "newcomers": {"preset": "classroom", "steps": 1300, "changes": [{"step": 300, "join": 24}]},
    "reputation": {"preset": "reputation", "steps": 2000},
    "dislikers": {"preset": "quality", "steps": 2000, "always_dislikers": 0.1},
    "spam": {"preset": "quality", "steps": 2000, "spammers": 0.1},
    "search": {"preset": "homogeneous", "steps": 2000},
}
REPORTERS = {
    "newcomers": newcomers_followers,
    "reputation": reads_of_top_news,
    "dislikers": links_from_dislikers,
    "spam": spam_share,
    "search": reads_of_top_news,
}
METRICS = ["approval_fraction", "feed_fill", "average_differences", "read_differences"]


def study(name: str, out: Path, **settings) -> pd.DataFrame:
    """For each set of rules, the mean, lowest and highest over the seeds at the last step."""
    world, reporter = WORLDS[name] | settings, REPORTERS[name]
    papers = PAPERS | {"rewiring": "global"} if name == "search" else PAPERS
    rules = {"paper": papers, "ours": OURS, "ours, crowd 0": OURS | {"crowd": 0}}
    results = tastemates.sweep(
        points=pd.DataFrame([{"point": label, **each} for label, each in rules.items()]),
        model_reporters={reporter.__name__: reporter}, sample_reporters=True, every=world["steps"],
        seed=1, out=out / name, **world,
    )  # fmt: skip
    last = results[results["step"] == world["steps"]].groupby("point", sort=False)
    return last[[reporter.__name__, *METRICS]].agg(["mean", "min", "max"]).T


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=3)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--out", type=Path, default=Path("results", "cures"))
    given = parser.parse_args()
    for world in WORLDS:
        table = study(world, given.out, replicates=given.replicates, workers=given.workers)
        print(f"\n{world}\n{table.round(3).to_string()}")
