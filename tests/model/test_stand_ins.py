"""While one thread compiles, the others run kernels as plain Python."""

import json
import os
import subprocess
import sys
import threading

import numba
import numpy as np
import pytest

from tastemates import NewsModel
from tastemates.model.engine.stand_ins import allow_stand_in, compile_in_background

SETTINGS = {"preset": "classroom", "seed": 3, "turnover": 0.01, "similarity_weight": 0.8}
RUN_WITHOUT_WAITING = f"""
import json, threading
from tastemates import NewsModel
from tastemates.model.engine.compiled import has_kept_kernels
from tastemates.model.engine.stand_ins import compile_in_background

compile_in_background(threading.Event().wait)
model = NewsModel(**{SETTINGS})
model.run(12)
tables = model.cascades_frame().to_json(), sorted(model.network.edges)
print(json.dumps([has_kept_kernels(), model.datacollector.model_vars, *tables]))
"""


@pytest.fixture
def total():
    @numba.njit
    def total(numbers):
        return numbers.sum(), len(numbers)

    allow_stand_in(total)
    return total


def test_only_small_calls_skip_the_compiler_and_only_while_it_is_at_work(total):
    done = threading.Event()
    thread = compile_in_background(done.wait)
    try:
        answer = total(np.ones(5, np.int64))
        assert (answer, type(answer[0]), total.signatures) == ((5, 5), int, [])
        assert total(np.ones(10**6)) == (10**6, 10**6)
        assert len(total.signatures) == 1
    finally:
        done.set()
        thread.join()
    assert total(np.ones(5, np.int64)) == (5, 5)
    assert len(total.signatures) == 2


def test_the_compiling_thread_compiles(total):
    compile_in_background(lambda: total(np.ones(5))).join()
    assert len(total.signatures) == 1


@pytest.mark.slow
def test_a_run_on_stand_ins_has_the_compiled_results(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", RUN_WITHOUT_WAITING], env=environment)
    model = NewsModel(**SETTINGS)
    model.run(12)
    tables = model.cascades_frame().to_json(), sorted(model.network.edges)
    assert output.decode().strip() == json.dumps([False, model.datacollector.model_vars, *tables])
