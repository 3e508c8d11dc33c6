"""Threads for compiled code that releases the GIL.

Work is cut into pieces whose results do not depend on each other, so the thread count
never changes an answer.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from numbers import Integral
from typing import Any, TypeVar

import numba
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

# Below this many kernel evaluations, handing work to a thread costs more than it saves.
_SMALLEST_PIECE = 500_000
_PIECES_PER_THREAD = 8


def thread_count(n_jobs: int | None) -> int:
    """Resolve ``n_jobs``. None is every core that NUMBA_ and OMP_NUM_THREADS allow."""
    available = int(numba.config.NUMBA_NUM_THREADS)
    if n_jobs is None:
        limit = os.environ.get("OMP_NUM_THREADS", "")
        return max(1, min(available, int(limit))) if limit.isdecimal() else available
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be None or a non-zero integer, not {n_jobs!r}.")
    return int(n_jobs) if n_jobs > 0 else max(1, available + 1 + int(n_jobs))


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    # Keyed by process, because a forked child inherits the pool but not its threads.
    return ThreadPoolExecutor(threads, thread_name_prefix=f"svskde-{process}")


def thread_map(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> list[Result]:
    """Apply `work` to each item, in order. `work` itself must use one thread."""
    items = list(items)
    if threads == 1 or len(items) < 2:
        return [work(item) for item in items]
    return list(_pool(threads, os.getpid()).map(work, items))


def over_slices(work: Callable[[slice], object], count: int, cost: int, threads: int) -> None:
    """Cover ``range(count)`` with calls to `work`. One item takes `cost` kernel evaluations."""
    pieces = min(count, threads * _PIECES_PER_THREAD, count * cost // _SMALLEST_PIECE)
    if threads == 1 or pieces < 2:
        work(slice(0, count))
        return
    cuts = [slice(count * k // pieces, count * (k + 1) // pieces) for k in range(pieces)]
    thread_map(work, cuts, threads)


_controller = cache(ThreadpoolController)


def serial_blas(is_needed: bool = True) -> AbstractContextManager[Any]:
    """Keep BLAS on one thread: its idle threads spin, and would compete with ours."""
    return _controller().limit(limits=1, user_api="blas") if is_needed else nullcontext()
