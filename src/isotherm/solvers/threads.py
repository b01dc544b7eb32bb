"""Sharing the cores between the libraries that want them."""

from __future__ import annotations

import functools
import os
import sys
from contextlib import AbstractContextManager
from typing import Any

import scipy.linalg  # noqa: F401  (loads the BLAS that is to be limited)
from threadpoolctl import ThreadpoolController


@functools.cache
def _controller() -> Any:
    return ThreadpoolController().select(user_api="blas")


def limit_threads(count: int) -> None:
    """For this process and those it starts."""
    count = min(count, os.cpu_count() or 1)
    numba = sys.modules.get("numba")
    if numba:
        numba.set_num_threads(min(count, numba.config.NUMBA_NUM_THREADS))
    else:
        os.environ["NUMBA_NUM_THREADS"] = str(count)


def one_blas_thread() -> AbstractContextManager[Any]:
    """BLAS threads spin while idle, which starves the kernels' threads and slows the small factorisations."""
    limit: AbstractContextManager[Any] = _controller().limit(limits=1)
    return limit
