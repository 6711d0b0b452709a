"""Compile kernels, with a disk cache that is never stale and that concurrent jobs can share."""

import hashlib
import os
import platform
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from llvmlite import binding

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _cache_directory() -> str | None:
    """A folder named by all kernel sources and the CPU: numba alone misses an edit to a callee's file."""
    digest = hashlib.sha256(f"{numba.__version__} {platform.machine()} {binding.get_host_cpu_name()}".encode())
    digest.update(binding.get_host_cpu_features().flatten().encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    directory = Path(os.environ.get("NUMBA_CACHE_DIR") or home, "phasehop", digest.hexdigest()[:16])
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError:
        return None  # compile in each process instead
    return str(directory)


def _compile(function: F, **options: Any) -> F:
    return cast(F, numba.njit(error_model="numpy", **options)(function))


# Helpers allocate nothing, so they skip numba's reference counts: two atomic operations for each array passed.
_HELPER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}


def helper(function: F) -> F:
    """A function that only kernels call."""
    return _compile(function, **_HELPER)


def inlined(function: F) -> F:
    """A small helper in a hot loop."""
    return _compile(function, **_HELPER, forceinline=True)


def summing(function: F) -> F:
    """A helper whose sums may be reordered, so that they vectorise."""
    return _compile(function, **_HELPER, fastmath={"reassoc"})


def kernel(function: F) -> F:
    """A function that Python calls. It releases the GIL."""
    directory, usual = _cache_directory(), numba.config.CACHE_DIR
    if directory is None:
        return _compile(function, nogil=True)
    numba.config.CACHE_DIR = directory
    try:
        compiled: Any = _compile(function, nogil=True, cache=True)
    finally:
        numba.config.CACHE_DIR = usual
    compile_unguarded = compiled.compile

    def compile_alone(signature: Any) -> Any:
        """numba's cache index races between processes. With a lock, the second also loads what the first compiled."""
        with ExitStack() as stack:
            with suppress(OSError, NotImplementedError):  # a time-out, or a disk without locks
                stack.enter_context(FileLock(Path(directory, f"{function.__module__}.{function.__name__}.lock"), 120))
            return compile_unguarded(signature)

    compiled.compile = compile_alone
    return cast(F, compiled)
