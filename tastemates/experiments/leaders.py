"""Who leads, and what marks them out."""

import pandas as pd

TRAITS = ("activity", "noise", "quality")
_WORDS = {
    "activity": ("less active", "more active"),
    "noise": ("more precise", "noisier"),
    "quality": ("poorer sources", "better sources"),
}


def top_leaders(users: pd.DataFrame, count: int) -> pd.DataFrame:
    """The users with the most followers."""
    return users.sort_values("followers", ascending=False, kind="stable").head(count)


def varying_traits(users: pd.DataFrame) -> list[str]:
    """Those of activity, noise and quality in which the users differ."""
    return [trait for trait in TRAITS if users[trait].nunique() > 1]


def telling_trait(users: pd.DataFrame) -> str | None:
    """The one of the varying traits and `kind` that accounts best for the followers."""

    def explained(trait: str) -> float:
        values = users[trait]
        groups = values if trait == "kind" else values.rank(pct=True, method="min") * 9.999 // 1
        means = users["followers"].groupby(groups).transform("mean")
        # Less what as many groups would explain by chance.
        return means.var() - users["followers"].var() * (groups.nunique() - 1) / len(users)

    traits = [*varying_traits(users), *["kind"] * (users["kind"].nunique() > 1)]
    return max(traits, key=explained, default=None)


def what_marks_leaders(users: pd.DataFrame) -> str:
    """A sentence on how the most followed twentieth differ from everyone."""
    top = top_leaders(users, max(len(users) // 20, min(5, len(users) // 2)))
    marks = []
    for trait in varying_traits(users):
        theirs, usual = top[trait].mean(), users[trait].mean()
        if abs(theirs - usual) > 2 * users[trait].std() / len(top) ** 0.5:
            word = _WORDS[trait][int(theirs > usual)]
            marks.append(f"{word} ({trait} {theirs:.2f} against {usual:.2f})")
    for kind, share in top["kind"].value_counts(normalize=True).items():
        if kind != "honest" and share > (usual := (users["kind"] == kind).mean()):
            marks.append(f"more often {kind}s ({share:.0%} against {usual:.0%})".replace("_", " "))
    if marks:
        return f"The {len(top)} most followed users are {' and '.join(marks)}."
    if varying_traits(users):
        return f"The {len(top)} most followed users do not stand out in activity, noise or quality."
    return "Users are equal in activity, noise and quality: taste and luck decide who leads."
