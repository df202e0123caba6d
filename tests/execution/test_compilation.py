"""The cache of compiled kernels, as new processes meet it."""

import os
import subprocess
import sys

SCRIPT = """
import pathlib, sys, jax
from windkeep.execution.compilation import keep_compiled_kernels

keep_compiled_kernels()
events = []
jax.monitoring.register_event_listener(lambda event, **_: events.append(event.rpartition("/")[2]))

def outcome():
    jax.clear_caches()
    events.clear()
    assert float(jax.jit(lambda x: x * 3)(2.0)) == 6
    return "hit" if "cache_hits" in events else "miss"

print(outcome(), outcome())
(entry,) = pathlib.Path(sys.argv[1]).glob("*lambda*-cache")
whole = entry.read_bytes()
for damaged in (b"", whole[: len(whole) // 2], bytes(len(whole))):
    entry.write_bytes(damaged)
    print(outcome(), outcome())
"""


def test_a_damaged_entry_is_replaced_without_a_warning(tmp_path):
    env = os.environ | {"JAX_COMPILATION_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-W", "error::UserWarning", "-c", SCRIPT, tmp_path]
    assert subprocess.check_output(command, env=env, encoding="utf-8") == "miss hit\n" * 4
