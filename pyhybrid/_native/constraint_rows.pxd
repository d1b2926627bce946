cimport numpy as cnp


cdef class ConstraintRows:
    cdef readonly list parts
    cdef readonly size_t width
    cdef list calls, sizes
    cdef size_t size
    cdef cnp.ndarray source, limit, sign

    cdef list call_at(self, const double *x, size_t dim)
    cdef int write_row(self, list outputs, double *row) except -1
