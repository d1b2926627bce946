cimport numpy as cnp
from libc.stdint cimport uint64_t

from pyhybrid cimport capi as c
from pyhybrid._native.constraint_rows cimport ConstraintRows


cdef struct Rows:
    size_t count, dim, stride
    const double *points
    double *values  # `outputs` for each point
    double *constraints  # `width` for each point
    uint64_t first  # the number of the first row's evaluation in the run


cdef class Scorer:
    cdef object problem
    cdef object sizes  # None until they are known
    cdef list calls  # of the constraint functions
    cdef ConstraintRows constraints
    cdef size_t outputs, width
    cdef size_t returned, returned_inequalities  # constraint values that the objective gives
    cdef bint is_one_value, skips_errors
    cdef cnp.ndarray row  # room for what the objective returns
    cdef tuple tables  # the values and the constraints that `evaluate` fills
    cdef c.ph_optimizer *optimizer
    cdef double deadline
    cdef object error
    cdef dict errors
    cdef uint64_t failures

    cdef object call(self, const Rows *rows, size_t i)
    cdef size_t score(self, Rows *rows) noexcept
    cdef c.ph_status drive(self, double seconds, unsigned flags) noexcept
    cdef int take_sizes(self) except -1
    cdef int make_tables(self, Rows *rows) except -1
    cdef int write_outputs(self, Rows *rows, size_t i, returned) except -1
    cdef int score_row(self, Rows *rows, size_t i) except -1
    cdef int fail(self, Rows *rows, size_t i, error) except -1
