"""The plain stand-ins for the LLVM instructions, and the model without numba's compiler."""

import os
import subprocess
import sys
from pathlib import Path
from runpy import run_path
from types import FunctionType

import numba
import numpy as np
import pytest

from tastemates.model.engine import instructions, llvm

RANDOM = np.random.default_rng(1).integers(-(2**63), 2**63, (8, 3, 4))
WORDS = [1, -1, 2**63 - 1, -(2**63), 2**32, *RANDOM.ravel().tolist()]
CASES = {
    "count_bits": [(word,) for word in (0, *WORDS)],
    "highest_bit": [(word,) for word in WORDS],
    "prefetch": [(RANDOM, 10**12)],
    "compare_recent": [(RANDOM, 12 * row, 0, RANDOM[7], 4) for row in range(7)],
}


def in_a_kernel(function):
    return numba.njit(_nrt=False)(lambda *arguments: function(*arguments))


@pytest.fixture
def _choices_are_made_anew():
    instructions._in_llvm.cache_clear()
    yield
    instructions._in_llvm.cache_clear()


def test_bits_are_counted_and_found():
    for word in WORDS:
        assert instructions.count_bits(word) == (word % 2**64).bit_count()
        assert instructions.highest_bit(word) == (word % 2**64).bit_length() - 1


@pytest.mark.slow
@pytest.mark.usefixtures("_choices_are_made_anew")
@pytest.mark.parametrize("name", CASES)
def test_an_instruction_that_does_not_compile_gives_way_to_plain_code(name, monkeypatch, caplog):
    plain, cases = getattr(instructions, name), CASES[name]
    quick = instructions._in_llvm(name, tuple(map(numba.typeof, cases[0])))
    assert quick, "the tested numba must use the instruction"
    quick = numba.njit(quick)
    expected = [quick(*case) for case in cases]
    assert [plain(*case) for case in cases] == expected

    instructions._in_llvm.cache_clear()
    monkeypatch.setattr(llvm, name, numba.extending.intrinsic(lambda context, *types: 1 / 0))
    fresh = instructions._instruction(FunctionType(plain.__code__, plain.__globals__))
    kernel = in_a_kernel(fresh)
    assert [kernel(*case) for case in cases] == expected
    assert f"cannot compile our {name}" in caplog.text


@pytest.mark.slow
def test_without_the_compiler_results_are_the_same():
    script = Path(__file__).with_name("uncompiled.py")
    printed = subprocess.check_output(
        [sys.executable, "-W", "error::RuntimeWarning", script],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        text=True,
    )
    assert printed.split() == list(run_path(str(script))["digests"]())
