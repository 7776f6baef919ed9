"""How often the reveal claims a gain in mock classes, with planted tastes and with none.

Give a number for other than 100 classes a row. Coin-flipping classes are twice as many.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from mock_class import mock_reveal

FIRST_SEED = 1000
CASES = [
    (0.8, 30, 60),
    (0.8, 30, 100),
    (0.8, 15, 100),
    (0.7, 30, 100),
    (0.5, 30, 60),
    (0.5, 8, 60),
]


def main(classes: int = 100) -> None:
    print("| Tastes | Students | Cards each | Liked from leaders | Liked at random | Yes |")
    print("|---" * 6 + "|")
    for keen, students, cards in CASES:
        seeds = range(FIRST_SEED, FIRST_SEED + classes * (2 if keen == 0.5 else 1))
        results = [mock_reveal(seed, students, cards, keen) for seed in seeds]
        led, blind = np.mean([(each.leaders_share, each.random_share) for each in results], axis=0)
        gains = sum(each.verdict == "gain" for each in results)
        tastes = "coin flips" if keen == 0.5 else f"{keen:.0%} against {1 - keen:.0%}"
        cells = tastes, students, cards, f"{led:.0%}", f"{blind:.0%}", f"{gains} of {len(seeds)}"
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
