import json
import os
import subprocess
import sys

import pytest

import ladera
from ladera.runtime.kernel import IS_TUNED

CALLER = """
from ladera.runtime.kernel import kernel
from callee import Pair, scaled

@kernel
def total(pair):
    return scaled(pair.first)

print(total(Pair(first=1.0, second=5.0)), sum(total.stats.cache_hits.values()))
"""
CALLEE = """
from collections import namedtuple
from ladera.runtime.kernel import inner_kernel

FACTOR = {factor}
Pair = namedtuple("Pair", "{fields}")

@inner_kernel
def scaled(x):
    return FACTOR * x {sign} 1
"""


@pytest.mark.skipif(not IS_TUNED, reason="plain numba watches only the file of a kernel itself")
@pytest.mark.slow
def test_a_cached_kernel_is_reused_until_anything_in_it_changes(tmp_path):
    def run(factor=2, sign="+", fields="first second"):
        (tmp_path / "callee.py").write_text(CALLEE.format(factor=factor, sign=sign, fields=fields))
        return subprocess.check_output([sys.executable, "-B", tmp_path / "caller.py"], text=True).split()

    (tmp_path / "caller.py").write_text(CALLER)
    assert run() == ["3.0", "0"]
    assert run() == ["3.0", "1"]
    assert run(sign="-") == ["1.0", "0"]
    assert run(factor=7) == ["8.0", "0"]
    assert run(fields="second first") == ["3.0", "0"]


UNKNOWN_NUMBA = "import sys, numba\nnumba.__version__ = '9.0.0'\n"


@pytest.mark.slow
def test_an_untested_numba_is_left_unpatched_and_still_caches(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE.format(factor=2, sign="+", fields="first second"))
    (tmp_path / "caller.py").write_text(UNKNOWN_NUMBA + CALLER + "print('ladera.runtime.tuned_numba' in sys.modules)")
    for cache_hits in "01":
        printed = subprocess.check_output([sys.executable, "-B", tmp_path / "caller.py"], text=True)
        assert printed.split() == ["3.0", cache_hits, "False"]


@pytest.mark.slow
def test_an_untested_numba_plans_the_same_plant(tmp_path):
    script = "import json, ladera; print(json.dumps(ladera.demo().summary))"
    plain_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    plain = json.loads(subprocess.check_output([sys.executable, "-c", UNKNOWN_NUMBA + script], env=plain_cache))
    usual = ladera.demo().summary
    for section in ("layout", "works", "electrical"):
        assert plain[section] == usual[section]
    assert plain["energy"]["annual_mwh"] == pytest.approx(usual["energy"]["annual_mwh"], rel=1e-6)


def test_a_module_awaits_compiling_until_its_kernels_are_on_disk(tmp_path):
    (tmp_path / "sums.py").write_text("from ladera.runtime.kernel import kernel\n@kernel\ndef twice(x): return 2 * x")
    script = (
        "import sums\nfrom ladera.runtime.kernel import awaits_compiling\n"
        "print(awaits_compiling(sums), sums.twice(2), awaits_compiling(sums))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed.split() == ["True", "4", "False"]


@pytest.mark.parametrize("prefix", ["", UNKNOWN_NUMBA], ids=["this numba", "an untested one"])
@pytest.mark.slow
def test_the_cache_of_an_earlier_version_may_name_a_class_that_is_gone(tmp_path, prefix):
    for name in ("Pair", "Couple"):
        callee = CALLEE.format(factor=2, sign="+", fields="first second")
        (tmp_path / "callee.py").write_text(callee.replace("Pair", name))
        (tmp_path / "caller.py").write_text(prefix + CALLER.replace("Pair", name))
        assert subprocess.check_output([sys.executable, "-B", tmp_path / "caller.py"], text=True).split()[0] == "3.0"
