import os
import subprocess
import sys
from pathlib import Path

import solver
from solver.core.kernel_cache import sources_seen_by

ROOT = Path(solver.__file__).parent
# The first task does not end before another process has done the second.
TWO_KERNELS = """
import pathlib, sys, time, joblib
from solver.core.jit import kernel
from solver.core.side_by_side import run_all, run_unless_taken
joblib.cpu_count = lambda: 2
@kernel
def first(): return 1
@kernel
def second(): return 2
def task(name):
    globals()[name]()
    pathlib.Path(name).touch()
    for _ in range(600):
        time.sleep(0.1 * (not pathlib.Path("second").exists()))
def main():
    run_all(["first", "second"], [], task, "tiny")
    print(len(first.stats.cache_hits), len(second.stats.cache_hits))
if __name__ == "__main__":
    for name in sys.argv[1:]:
        run_unless_taken(name, task)
"""


def test_a_kernels_cache_depends_on_its_callees_and_on_the_code_behind_an_interface():
    seen = sources_seen_by(ROOT / "search/annealing/metropolis.py")
    assert {
        ROOT / "core/rng.py",
        ROOT / "search/annealing/constants.py",
        ROOT / "floors/racks/exact_lengths.py",
    } <= seen
    assert ROOT / "search/restart.py" not in seen


def test_every_form_of_import_is_followed(tmp_path):
    source = tmp_path / "kernels.py"
    source.write_text("import solver.core.rng\nfrom solver.core import simd\nfrom solver.core.budget import (\nnever)")
    assert {ROOT / f"core/{name}.py" for name in ("rng", "simd", "budget", "jit")} <= sources_seen_by(source)


def test_a_cache_that_is_damaged_or_full_costs_only_time(tmp_path):
    (tmp_path / "tiny.py").write_text("from solver.core.jit import kernel\n@kernel\ndef twice(x): return 2 * x")
    full_disk = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))"

    def run(before="pass"):
        """Return the result, and whether the cache gave the kernel."""
        code = f"import solver; {before}; from tiny import twice; print(twice(21), len(twice.stats.cache_hits))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True).split()

    assert run(full_disk) == run() == ["42", "0"]
    for ending in ("nbi", "nbc"):
        (file,) = tmp_path.rglob(f"tiny*.{ending}")
        file.write_bytes(b"")
        assert (run(), run()) == (["42", "0"], ["42", "1"])


def test_two_processes_share_the_compiling_and_the_first_says_so(tmp_path):
    (tmp_path / "tiny.py").write_text(TWO_KERNELS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}

    def run():
        command = [sys.executable, "-c", "import tiny; tiny.main()"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, text=True, capture_output=True, check=True)
        return done.stdout.split(), done.stderr.count("Compiling the solver")

    assert (run(), run()) == ((["0", "1"], 1), (["1", "1"], 0))
