"""Owns a benchmark function of the C library."""

cimport numpy as cnp
from libc.stdint cimport uint64_t

from pyhybrid cimport capi as c
from pyhybrid._native.arrays cimport doubles, new_matrix, new_vector
from pyhybrid._native.status cimport check

cnp.import_array()


cdef class NativeFunction:
    """A `ph_function`. Its arguments have been checked by `pyhybrid.functions`."""

    def __cinit__(self, str name not None, size_t dim, shift, rotate, box):
        cdef uint64_t shift_seed = shift or 0, rotate_seed = rotate or 0
        cdef double[2] limits
        limits[0], limits[1] = box or (0.0, 0.0)
        cdef c.ph_status status = c.ph_function_create(
            &self.pointer,
            name.encode(),
            dim,
            NULL if shift is None else &shift_seed,
            NULL if rotate is None else &rotate_seed,
            NULL if box is None else &limits[0],
        )
        check(status, NULL)

    def __dealloc__(self):
        if self.pointer:
            c.ph_function_destroy(self.pointer)

    def bounds(self) -> cnp.ndarray:
        cdef size_t dim = c.ph_function_dim(self.pointer)
        limits = new_matrix(2, dim)
        cdef double *lower = doubles(limits, 2 * dim)
        c.ph_function_bounds(self.pointer, lower, lower + dim)
        return limits.T.copy()

    def optimum(self) -> tuple:
        cdef size_t dim = c.ph_function_dim(self.pointer)
        x = new_vector(dim, cnp.NPY_DOUBLE)
        return x, c.ph_function_optimum(self.pointer, doubles(x, dim))

    def evaluate(
        self, cnp.ndarray points not None, size_t count, uint64_t seed, uint64_t first
    ) -> cnp.ndarray:
        values = new_vector(count, cnp.NPY_DOUBLE)
        cdef const double *rows = doubles(points, count * c.ph_function_dim(self.pointer))
        cdef double *out = doubles(values, count)
        cdef c.ph_status status
        with nogil:
            status = c.ph_function_evaluate(self.pointer, count, rows, out, seed, first)
        check(status, NULL)
        return values
