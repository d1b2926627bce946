from libc.stdint cimport uint64_t

from pyhybrid cimport capi as c
from pyhybrid._native.constraint_rows cimport ConstraintRows


cdef struct Rows:
    size_t count, dim, stride
    const double *points
    double *values
    double *constraints
    uint64_t first  # the number of the first row's evaluation in the run


cdef class Scorer:
    cdef ConstraintRows constraints
    cdef size_t width
    cdef bint skips_errors
    cdef c.ph_optimizer *optimizer
    cdef double deadline
    cdef object error
    cdef uint64_t failures
    cdef str first_failure

    cdef object call(self, const Rows *rows, size_t i)
    cdef size_t score(self, Rows *rows) noexcept
    cdef c.ph_status drive(self, double seconds, unsigned flags) noexcept
    cdef int score_row(self, Rows *rows, size_t i) except -1
    cdef int fail(self, Rows *rows, size_t i, error) except -1
