"""The package as it is installed: from a wheel, and where nothing can be written."""

import os
import subprocess
import sys
import zipfile

import pytest
from helpers import ROOT, SMALL_FLAGS, contents, run_command

COMPILING = "Compiling the model's kernels"

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The unpacked wheel."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_holds_the_whole_package_and_nothing_else(installed):
    sources = {name for name in contents(ROOT / "tastemates") if "__pycache__" not in name}
    assert contents(installed / "tastemates").keys() == sources
    assert [path.name.split("-")[0] for path in installed.iterdir()] == ["tastemates"] * 2


def test_kernels_compile_once_and_are_cached_outside_the_installation(installed, tmp_path):
    environment = {
        "PYTHONPATH": str(installed),
        "PYTHONDONTWRITEBYTECODE": "1",
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
    }
    where = [sys.executable, "-c", "import tastemates; print(tastemates.__file__)"]
    assert str(installed) in subprocess.check_output(where, env=os.environ | environment, text=True)
    before = contents(installed)

    sweep = ["sweep", *SMALL_FLAGS, "--steps=20", "--replicates=2", "--workers=2"]
    first = run_command(*sweep, **environment)
    assert (first.returncode, first.stderr.count(COMPILING)) == (0, 1), first.stderr
    second = run_command(*sweep, **environment)
    assert (second.returncode, second.stderr.count(COMPILING)) == (0, 0), second.stderr
    assert run_command("run", *SMALL_FLAGS, "--steps=20", **environment).returncode == 0
    assert contents(installed) == before


def test_an_unusable_cache_folder_falls_back_to_a_temporary_one(tmp_path):
    (tmp_path / "file").touch()
    program = [
        sys.executable,
        "-c",
        "from tastemates.model.engine.compiled import _CACHE; print(_CACHE)",
    ]
    environment = {"NUMBA_CACHE_DIR": str(tmp_path / "file"), "TMPDIR": str(tmp_path)}
    folder = subprocess.check_output(program, env=os.environ | environment, text=True)
    assert folder.startswith(str(tmp_path / "tastemates-"))


def test_warming_up_leaves_no_kernel_to_compile(tmp_path):
    code = """
import sys, numba
from tastemates.model.warm_up import compile_kernels
compile_kernels()
for module in [each for name, each in sys.modules.items() if name.startswith("tastemates.")]:
    for name, each in vars(module).items():
        if numba.extending.is_jitted(each) and "inline" not in each.targetoptions:
            print(name, bool(each.signatures))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    lines = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert "_rank_all True" in lines
    assert [line for line in lines.splitlines() if line.endswith("False")] == []
