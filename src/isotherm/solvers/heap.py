"""Keeping freed arrays' memory for the next ones."""

from __future__ import annotations

import functools

import numpy as np


@functools.cache
def keep_freed_memory() -> None:
    """On a grid of middling size, getting fresh pages from the system costs more than the arithmetic done in them.

    The GNU allocator keeps up to twice the largest block under 32 MiB that it has seen freed (mallopt(3), under
    M_MMAP_THRESHOLD). So show it one. The block is never touched, and other allocators take no notice.
    """
    np.empty(31 * 2**20, np.uint8)
