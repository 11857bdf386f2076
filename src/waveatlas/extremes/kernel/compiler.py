"""How the kernel is compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import get_host_cpu_name

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise. Infinities and NaNs keep their meaning.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
_OPTIONS["no_cfunc_wrapper"] = True
_INTERNAL: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


def _cache_tag() -> str:
    """A digest of every kernel source and of this processor's type.

    Numba watches only the file of the function that it caches, so a change to a callee would
    leave stale machine code in use. Naming the processor keeps unlike nodes that start at once
    on a shared disk from writing the same cache file.
    """
    digest = hashlib.sha256(get_host_cpu_name().encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:12]


_TAG = _cache_tag()


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls: cached between runs, and without the GIL."""
    function.__qualname__ += f"_{_TAG}"  # numba names the cache file after this
    try:
        return cast(Function, numba.njit(function, nogil=True, cache=True, **_OPTIONS))
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return cast(Function, numba.njit(function, nogil=True, **_OPTIONS))


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, numba.njit(function, **_INTERNAL))


def merged(function: Function) -> Function:
    """Compile a large function as part of its caller, which is one function or two.

    Numba optimises a function again for every level of calls above it, so fewer levels save time.
    """
    return cast(Function, numba.njit(function, inline="always", **_INTERNAL))


def inlined(function: Function) -> Function:
    """Compile a small function into its caller, where it can be vectorised."""
    return cast(Function, numba.njit(function, forceinline=True, **_INTERNAL))
