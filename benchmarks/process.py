"""Time and memory of a command in a fresh process."""

import json
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

# A child's peak memory starts at its parent's, so a small process stands between.
_LAUNCHER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=sys.stderr)
wall, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(json.dumps([wall, used.ru_utime + used.ru_stime, peak / 1e6]))
sys.exit(code)
"""


class Usage(NamedTuple):
    wall: float
    cpu: float  # of the process and all that it started
    megabytes: float  # the peak of the largest of them


def python(*arguments: str, env: Mapping[str, str] | None = None, cwd: Path | None = None) -> Usage:
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *arguments]
    done = subprocess.run(command, env=env, cwd=cwd, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"python {' '.join(arguments)} failed:\n{done.stderr[-4000:]}")
    return Usage(*json.loads(done.stdout))
