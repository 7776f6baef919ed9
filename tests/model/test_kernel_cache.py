"""A damaged file in the kernels' cache costs a compilation, and nothing else."""

import errno
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import caching

from tastemates.model.engine import compiled, kernel_cache


def third(values):
    return values[2]


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Calls a tiny kernel as a new process would, and says whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def call(values=None):
        monkeypatch.setattr(compiled, "_CACHE", kernel_cache.cache_folder())
        kernel = compiled.kernel(third)
        assert kernel(np.arange(5) if values is None else values) == 2
        return bool(kernel.stats.cache_hits)

    return call


def zeroed_in_the_middle(content):
    place = content.find(b"ELF") + 60 if b"ELF" in content else len(content) // 2
    return content[:place] + bytes(64) + content[place + 64 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda c: c[: len(c) // 2], lambda c: bytes(len(c)), zeroed_in_the_middle],
    ids=["empty", "cut", "zeros", "hole"],
)
def test_a_damaged_file_is_compiled_again_once(run, suffix, damage):
    assert not run()
    (path,) = Path().rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == [False, True]


def test_code_for_another_signature_is_not_run(run):
    run(), run(np.arange(5.0))
    first, second = sorted(Path().rglob("*.nbc"))
    first.write_bytes(second.read_bytes())
    assert [run(), run()] == [False, True]


def test_a_full_disk_does_not_stop_the_run(run, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.os, "replace", full)
    assert [run(), run()] == [False, False]


def test_bounds_are_checked_even_where_unchecked_kernels_are_cached(run, monkeypatch):
    too_short = np.arange(5)[:2]
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 0)
    run(too_short)
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    with pytest.raises(IndexError):
        run(too_short)
