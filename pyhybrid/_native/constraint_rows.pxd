cimport numpy as cnp


cdef bint read_floats(object returned, double *values, size_t size)
cdef list calls_of(list parts)
cdef list call_each(list calls, const double *x, size_t dim)


cdef class ConstraintRows:
    cdef readonly list parts
    cdef readonly size_t width, inequalities, equalities
    cdef list sizes
    cdef size_t size
    cdef readonly cnp.ndarray source
    cdef cnp.ndarray limit, sign

    cdef int write_row(self, list outputs, double *row, size_t gap) except -1
