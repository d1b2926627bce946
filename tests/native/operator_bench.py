"""A box, a seed and a workspace on which single operators run."""

import ctypes
import weakref

import numpy as np
from native_calls import call, padded


class Bench:
    """Calls ``shim_<name>`` of operators_shim.c. The variables range from 1e-6 to 1e7 wide."""

    def __init__(self, native, kernels, dim, size, islands=1, seed=1):
        self.native, self.dim, self.size = native, dim, size
        self.lower = -0.3 * np.geomspace(1e-6, 1e7, dim)
        self.upper = 0.7 * np.geomspace(1e-6, 1e7, dim)
        self.width = self.upper - self.lower
        self.limits = padded([self.lower, self.upper, self.width])
        self.stride = self.limits.shape[1]
        self.random = np.random.default_rng(seed)
        arguments = kernels, seed, dim, self.limits, size, islands
        self.handle = ctypes.c_void_p(call(native.shim_bench, *arguments, returns=ctypes.c_void_p))
        weakref.finalize(self, native.shim_bench_free, self.handle)
        self.twin = lambda size=size: Bench(native, kernels, dim, size, islands, seed)

    def __call__(self, name, *arguments):
        call(getattr(self.native, f"shim_{name}"), self.handle, *arguments)

    def points(self, *shape):
        return padded(self.random.uniform(self.lower, self.upper, (*shape, self.dim)))

    def clamp(self, rows):
        return np.clip(rows, self.limits[0], self.limits[1])

    def words(self):
        """The first random words of this seed, one for each gene of each row."""
        words = np.empty((self.size, self.stride), np.uint64)
        self.twin()("draw_words", words, words.size)
        return words


def uniform(words):
    return (words >> np.uint64(12)) / 2.0**52


def halves(words):
    """The low and the high half, each as a number in [0, 1)."""
    return (words & np.uint64(2**32 - 1)) / 2.0**32, (words >> np.uint64(32)) / 2.0**32


def leading(bench, width):
    """The word of each gene where one serves 64 / width blocks of a row, moved up each time."""
    blocks, uses = bench.stride // 8, 64 // width
    fresh = -(-blocks // uses)
    words = bench.words().ravel()[: bench.size * fresh * 8].reshape(bench.size, fresh, 1, 8)
    moved = words << (width * np.arange(uses, dtype=np.uint64))[:, None]
    return moved.reshape(bench.size, -1)[:, : bench.stride]
