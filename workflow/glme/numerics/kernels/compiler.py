"""How kernels are compiled.

A `kernel` is an ordinary Python function that compiled code may call. An `entry` is where
Python calls into compiled code: it is compiled on first use, once, and kept on disk. Numba is
imported only then, so a step that fits nothing does not wait for it.
"""

import contextlib
import copy
import functools
import gc
import sys
import threading
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from glme.numerics.kernels import cache

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": False,
    "no_cfunc_wrapper": True,
    "_nrt": True,
}
# In plain Python, an entry fits this many values in less time than the compiler would take.
SMALL_JOB = 2_000

_loading = threading.Lock()
_entries: list["Entry"] = []
_unregistered: list[tuple[Callable[..., Any], dict[str, Any]]] = []  # kernels, and their options


def kernel(function: Function) -> Function:
    """Let compiled code call `function`. Division by zero gives inf or NaN, as in NumPy.

    It may make no new array, which spares it the counting of references: a quarter of its time.
    """
    _unregistered.append((function, {"_nrt": False}))
    return function


def allocating_kernel(function: Function) -> Function:
    """A kernel that may make new arrays."""
    _unregistered.append((function, {}))
    return function


def vectorised_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so that its loops use SIMD instructions."""
    _unregistered.append((function, {"_nrt": False, "fastmath": {"reassoc", "contract"}}))
    return function


def as_variable(number: int) -> int:
    """For a constant that is passed to a kernel, which would be compiled anew for a plain `int`."""
    return cast(int, np.int64(number))


class Entry:
    """A function that is compiled for its `signature` when first called. It releases the GIL.

    Its first argument holds the values to fit, and its results go into the others.
    """

    def __init__(self, function: Callable[..., Any], signature: str, is_always_hot: bool) -> None:
        self.function, self.signature, self.is_always_hot = function, signature, is_always_hot
        self.name = f"{function.__module__}.{function.__name__}"
        self.allowance = 0  # of values that it may still fit in plain Python
        _entries.append(self)

    def __call__(self, *arguments: Any) -> Any:
        if 0 < arguments[0].size <= self.allowance:
            self.allowance -= arguments[0].size
            # Where compiled code would go on with inf or NaN, Python may raise.
            with contextlib.suppress(ArithmeticError, ValueError):
                return self._interpret(arguments)
        self.allowance = 0
        return self.compiled(*arguments)

    @np.errstate(all="ignore")
    def _interpret(self, arguments: tuple[Any, ...]) -> Any:
        copies = copy.deepcopy(arguments)  # so that a failure leaves no trace
        answer = self.function(*copies)
        for argument, result in zip(arguments, copies, strict=True):
            if isinstance(argument, np.ndarray):
                argument[...] = result
        return answer

    @functools.cached_property
    def compiled(self) -> Callable[..., Any]:
        import numba

        code = self.function.__code__
        with _loading, cache.filling(self.name, code.co_filename) as source:
            if not cache.holds(self.name):
                _announce()
            while _unregistered and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
                helper, options = _unregistered.pop()
                options["no_cpython_wrapper"] = True
                twin = numba.njit(**_OPTIONS | options)(helper)
                # Python goes on calling the plain function. With `register_jitable`, it would be
                # compiled again for each kind of caller.
                vars(helper).update(_numba_type_=numba.typeof(twin), twin=twin)
            function = FunctionType(
                code.replace(co_filename=str(source)), self.function.__globals__
            )
            with _collector_paused():
                return numba.njit(self.signature, cache=True, nogil=True, **_OPTIONS)(function)


def entry(signature: str, is_always_hot: bool = False) -> Callable[[Function], Function]:
    """`is_always_hot` if a station's interval needs thousands of its fits."""

    def decorate(function: Function) -> Function:
        return cast(Function, Entry(function, signature, is_always_hot))

    return decorate


def interpret_small_jobs() -> None:
    """Let entries that were never compiled do a few fits in plain Python.

    Their last digits may differ from the compiled ones, so this is for a command, not a library.
    """
    for each in _entries:
        each.allowance = 0 if each.is_always_hot or cache.holds(each.name) else SMALL_JOB


def compile_all(is_wanted: Callable[[str], bool] = bool) -> None:
    """Compile every entry whose name `is_wanted` into the cache, unless it is there already."""
    for each in _entries:
        if is_wanted(each.name):
            _ = each.compiled


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them takes a tenth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@functools.cache
def _announce() -> None:
    print("glme: compiling its kernels, once (up to half a minute)", file=sys.stderr)
