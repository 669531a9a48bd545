import os
import subprocess
import sys
from pathlib import Path

import solver
from solver.core.kernel_cache import sources_seen_by

ROOT = Path(solver.__file__).parent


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
