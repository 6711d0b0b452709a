"""Compile kernels with numba, with a disk cache that is never stale and that concurrent jobs can share.

A `kernel` is what Python calls. A `helper` is what only kernels call, and it may allocate no array.
"""

import gc
import hashlib
import os
import pickle
import platform
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from filelock import FileLock
from llvmlite import binding
from numba.core import serialize
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from phasehop.compilers import BareCompiler, HelperCompiler, LoopCompiler, ScalarLoopCompiler
from phasehop.progress_bar import watch_compiler

F = TypeVar("F", bound=Callable[..., Any])

_SHARED_SOURCES = (
    "jit.py",
    "compilers.py",
    "arithmetic.py",
    "engines/streams.py",
    "model/schemes.py",
)
_LOCK_SECONDS = 120  # far longer than any kernel takes to compile, so only a dead process holds a lock for so long


def helper(function: F) -> F:
    """A function that only kernels call."""
    return _compile_helper(function, HelperCompiler)


def inlined(function: F) -> F:
    """A helper in a hot loop."""
    return _compile_helper(function, HelperCompiler, forceinline=True)


def fused(function: F) -> F:
    """The same, which may multiply and add in one instruction."""
    return _compile_helper(function, HelperCompiler, forceinline=True, fastmath={"contract"})


def hot_loop(function: F) -> F:
    """A helper that has the registers to itself, and may fuse too. No array that it writes may overlap another."""
    return _compile_helper(function, LoopCompiler, fastmath={"contract"})


def summing(function: F) -> F:
    """The same, whose sums may be reordered, so that they vectorise."""
    return _compile_helper(function, LoopCompiler, fastmath={"contract", "reassoc"})


def gathering(function: F) -> F:
    """A hot loop that reads from scattered places. It stays scalar, since gather instructions can be far slower."""
    return _compile_helper(function, ScalarLoopCompiler, fastmath={"contract"})


def bare_kernel(function: F) -> F:
    """A kernel that allocates and returns no array. Without reference counts, it compiles much sooner."""
    return _with_cache(_compile(function, nogil=True, no_cfunc_wrapper=True, _nrt=False, pipeline_class=BareCompiler))


def kernel(function: F) -> F:
    """A function that Python calls. It releases the GIL."""
    return _with_cache(_compile(function, nogil=True, no_cfunc_wrapper=True))


def _compile_helper(function: F, compiler: type, forceinline: bool = False, fastmath: set[str] | bool = False) -> F:
    """It skips numba's reference counts, which cost two atomic operations for each array passed.

    An option that was left out would be taken from whichever caller is compiled first.
    """
    bare = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return _compile(function, **bare, pipeline_class=compiler, forceinline=forceinline, fastmath=fastmath)


def _compile(function: F, **options: Any) -> F:
    return cast(F, numba.njit(error_model="numpy", **options)(function))


def _with_cache(compiled: F) -> F:
    """This and what it calls rest on numba's internals, hence the upper bound on its version."""
    watch_compiler()
    dispatcher: Any = compiled
    directory = _cache_directory(Path(dispatcher.py_func.__code__.co_filename).parent)
    if directory is None:
        return compiled
    users_directory, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(directory)
    try:
        dispatcher._cache = _ForgivingCache(dispatcher.py_func)
    except (OSError, RuntimeError):  # numba found no place to write
        return compiled
    finally:
        numba.config.CACHE_DIR = users_directory
    _compile_in_turn(dispatcher, lock=directory / f"{compiled.__module__}.{compiled.__name__}.lock")
    return compiled


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache only saves time, so no fault of it is an error. Unpickling a damaged file can raise any exception."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedEntries(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it needs to compile, which takes a fifth of a short process's time."""
        try:
            rtsys.initialize(context)  # the allocator, which is all of that which loaded code calls
            return self._load_overload(signature, context)
        except Exception:
            with suppress(Exception):
                self.flush()  # an empty index, so that what is compiled now can be saved
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


class _CheckedEntries:
    """numba's files, with a checksum in each entry, since damaged machine code would load and then crash."""

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def save(self, key: Any, compiled: Any) -> None:
        content = serialize.dumps(compiled)
        self._files.save(key, (content, hashlib.sha256(content).digest()))

    def load(self, key: Any) -> Any:
        """None if there is no whole entry."""
        content, checksum = self._files.load(key) or (b"", None)
        return pickle.loads(content) if hashlib.sha256(content).digest() == checksum else None


def _compile_in_turn(dispatcher: Any, lock: Path) -> None:
    """numba's cache index races between processes. With a lock, the second also loads what the first compiled."""
    compile_unguarded = dispatcher.compile

    def compile_guarded(signature: Any) -> Any:
        with ExitStack() as stack:
            with suppress(OSError, NotImplementedError):  # a time-out, or a disk without locks
                stack.enter_context(FileLock(lock, timeout=_LOCK_SECONDS))
            if gc.isenabled():  # compiling makes so many objects that looking for cycles takes a tenth of its time
                gc.disable()
                stack.callback(gc.enable)
            return compile_unguarded(signature)

    dispatcher.compile = compile_guarded


@cache
def _cache_directory(package: Path) -> Path | None:
    """A folder for a package's kernels, named by the CPU and their source: numba alone misses an edit to a callee.

    So a kernel may take helpers and constants only from its own package and from `_SHARED_SOURCES`.
    The result is None if the folder can't be written. Each process then compiles for itself.
    """
    digest = hashlib.sha256(f"{numba.__version__} {platform.machine()} {binding.get_host_cpu_name()}".encode())
    digest.update(binding.get_host_cpu_features().flatten().encode())
    for source in [*(Path(__file__).parent / name for name in _SHARED_SOURCES), *sorted(package.glob("*.py"))]:
        digest.update(source.read_bytes())
    home = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()
    directory = Path(home, "phasehop", digest.hexdigest()[:16])
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError:
        return None
    return directory
