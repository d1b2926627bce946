"""Reads instruments between a run's generations. A built-in function needs no GIL for it."""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from pyhybrid cimport capi as c
from pyhybrid._native.arrays cimport doubles, new_matrix
from pyhybrid._native.clock cimport coarse_now
from pyhybrid._native.function cimport NativeFunction
from pyhybrid._native.handle cimport Handle
from pyhybrid._native.status cimport check

from pyhybrid._native.handle import INSTRUMENTS

cnp.import_array()

cdef enum:
    DENSE_GENERATIONS = 1000  # later readings lie 1% apart,
    MOST_READINGS = 5000  # so that this many reach past 2^64
    MOST_INSTRUMENTS = 16


cdef class Trace:
    """Stands in for a run's scorer. `function` is the scorer's own if built in, or else None."""

    cdef object scorer
    cdef NativeFunction function
    cdef tuple names
    cdef c.ph_instrument[MOST_INSTRUMENTS] instruments
    cdef size_t width, length
    cdef cnp.ndarray table
    cdef double *rows
    cdef uint64_t due

    def __init__(self, scorer, NativeFunction function, tuple names not None):
        if len(names) > MOST_INSTRUMENTS:
            raise ValueError("too many instruments")
        self.scorer, self.function, self.names = scorer, function, names
        for i, name in enumerate(names):
            self.instruments[i] = INSTRUMENTS[name]
        self.width = 1 + len(names)
        self.table = new_matrix(MOST_READINGS, self.width)
        self.rows = doubles(self.table, MOST_READINGS * self.width)

    cdef void read_if_due(self, const c.ph_optimizer *optimizer) noexcept nogil:
        cdef uint64_t generation = c.ph_generations(optimizer)
        if generation < self.due or self.length == MOST_READINGS:
            return
        cdef double *row = self.rows + self.length * self.width
        cdef size_t i
        row[0] = generation
        for i in range(1, self.width):
            row[i] = c.ph_measure(optimizer, self.instruments[i - 1])
        self.length += 1
        self.due = generation + (1 if generation < DENSE_GENERATIONS else generation // 100)

    def advance(self, Handle handle not None, double seconds, unsigned flags) -> None:
        """Carry the run on for about `seconds`, in whole generations."""
        cdef double deadline = coarse_now() + seconds
        cdef c.ph_status status = c.PH_OK
        flags |= c.PH_RUN_ONE_GENERATION
        if self.function is None:
            self.scorer.advance(handle, INFINITY, flags)
            self.read_if_due(handle.pointer)
            return
        with nogil:
            while status == c.PH_OK and coarse_now() <= deadline:
                status = c.ph_run_function(handle.pointer, self.function.pointer, INFINITY, flags)
                self.read_if_due(handle.pointer)
        check(status, handle.pointer)

    def readings(self) -> dict:
        return dict(zip(("nit", *self.names), self.table[:self.length].T.copy()))
