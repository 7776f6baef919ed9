"""One side of a race, in a process of its own: it reads orders as JSON lines, and answers each."""

import gc
import json
import resource
import sys
import time

import psutil

from tastemates import NewsModel
from tastemates.model import memory_use

SIZES = ("dimensions", "active_tastes", "users")


class Runner:
    def __init__(self) -> None:
        self.libraries = self.turn_seconds = 0.0

    def build(self, uses_graph: bool = False, is_plain: bool = False, **values: object) -> None:
        if not self.libraries:
            small = {name: value for name, value in values.items() if name not in SIZES}
            NewsModel(seed=0, **small | {"preset": "classroom"}).run(30)  # loads the kernels
            self.libraries = psutil.Process().memory_info().rss
        self.uses_graph = uses_graph
        if is_plain:
            from plain_mesa import PlainModel

            self.model = PlainModel(seed=1)
        else:
            self.model = NewsModel(seed=1, **values)
        gc.collect()  # earlier models

    def time_turns(self) -> None:
        """From now on, also count the time of the users' own turns."""
        take_turns = self.model._core.take_turns

        def timed(*arguments: object) -> None:
            start = time.process_time()
            take_turns(*arguments)
            self.turn_seconds += time.process_time() - start

        self.model._core.take_turns = timed

    def run(self, steps: int) -> dict[str, float]:
        model, start, by_clock = self.model, time.process_time(), time.perf_counter()
        if isinstance(model, NewsModel) and not self.uses_graph:
            model.run(steps)
        else:
            for _ in range(steps):
                model.step()
                if self.uses_graph:
                    model.network.in_degree(0, weight="strength")
        return {"processor": time.process_time() - start, "clock": time.perf_counter() - by_clock}

    def facts(self) -> dict[str, float]:
        model, unit = self.model, 1 if sys.platform == "darwin" else 1024
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
        return {
            "peak": peak / 1e9,
            "model": (peak - self.libraries) / 1e9,
            "estimate": memory_use.estimate(model.parameters, model._core.inputs, model.steps)
            / 1e9,
            "turns": self.turn_seconds,
        }


if __name__ == "__main__":
    runner = Runner()
    for line in sys.stdin:
        order, values = json.loads(line)
        print(json.dumps(getattr(runner, order)(**values)), flush=True)
