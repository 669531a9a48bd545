from pathlib import Path

import solver
from solver.core.kernel_cache import sources_seen_by

ROOT = Path(solver.__file__).parent


def test_a_kernels_cache_depends_on_its_callees_and_on_the_code_behind_an_interface():
    seen = sources_seen_by(ROOT / "search/annealing/metropolis.py")
    assert {ROOT / "core/rng.py", ROOT / "search/parameters.py", ROOT / "floors/racks/exact_lengths.py"} <= seen
    assert ROOT / "search/restart.py" not in seen


def test_every_form_of_import_is_followed(tmp_path):
    source = tmp_path / "kernels.py"
    source.write_text("import solver.core.rng\nfrom solver.core import simd\nfrom solver.core.budget import (\nnever)")
    assert {ROOT / f"core/{name}.py" for name in ("rng", "simd", "budget", "jit")} <= sources_seen_by(source)
