"""Calls the constraints at a point, and turns what they return into a row for the driver."""

cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from libc.string cimport memcpy

from pyhybrid._native.arrays cimport copied_vector, doubles, new_vector

import numpy as np

cnp.import_array()


cdef inline bint is_plain_vector(object value, size_t size):
    return (
        cnp.PyArray_CheckExact(value)
        and cnp.PyArray_TYPE(value) == cnp.NPY_DOUBLE
        and cnp.PyArray_ISCARRAY_RO(value)
        and <size_t>cnp.PyArray_SIZE(value) == size
    )


cdef bint read_floats(object returned, double *values, size_t size):
    """Copy the usual kinds of output, which need no conversion. Return False for any other."""
    cdef size_t k
    if PyFloat_Check(returned) and size == 1:
        values[0] = PyFloat_AS_DOUBLE(returned)
    elif is_plain_vector(returned, size):
        memcpy(values, cnp.PyArray_DATA(returned), size * sizeof(double))
    elif type(returned) in (list, tuple) and <size_t>len(returned) == size:
        for k in range(size):
            item = returned[k]
            if not PyFloat_Check(item):
                return False
            values[k] = PyFloat_AS_DOUBLE(item)
    else:
        return False
    return True


cdef list calls_of(list parts):
    return [(part.fun, part.args) for part in parts]


cdef list call_each(list calls, const double *x, size_t dim):
    cdef list outputs = []
    for fun, args in calls:
        own = copied_vector(x, dim)
        outputs.append(fun(own, *args) if args else fun(own))
    return outputs


cdef class ConstraintRows:
    """Column k of a row is ``(values[source[k]] - limit[k]) * sign[k]``, of all parts' values."""

    def __init__(self, list parts not None, size_t inequalities, source, limit, sign):
        self.parts = parts
        self.sizes = [part.size for part in parts]
        self.size = sum(self.sizes)
        self.source = np.arange(self.size, dtype=np.intp)[source]  # so each is in range
        self.width = len(self.source)
        self.inequalities, self.equalities = inequalities, self.width - inequalities
        self.limit, self.sign = limit, sign

    cdef int write_row(self, list outputs, double *row, size_t gap) except -1:
        """Leave `gap` columns free between the inequalities and the equalities."""
        gathered = new_vector(self.size, cnp.NPY_DOUBLE)
        cdef double *values = <double *>cnp.PyArray_DATA(gathered)
        cdef size_t at = 0, size, k
        for k in range(<size_t>len(self.sizes)):
            size = self.sizes[k]
            if not read_floats(outputs[k], values + at, size):
                array = self.parts[k].values(outputs[k])
                if not read_floats(array, values + at, size):
                    name = self.parts[k].name
                    raise ValueError(f"{name} returned {array.size} values, but {size} before")
            at += size
        cdef const cnp.npy_intp *source = <cnp.npy_intp *>cnp.PyArray_DATA(self.source)
        cdef const double *limit = doubles(self.limit, self.width)
        cdef const double *sign = doubles(self.sign, self.width)
        for k in range(self.width):
            row[k if k < self.inequalities else k + gap] = (values[source[k]] - limit[k]) * sign[k]
        return 0

    def call(self, x) -> list:
        """Run the user's code, and return each part's output."""
        point = np.ascontiguousarray(x, dtype=float)
        return call_each(calls_of(self.parts), doubles(point, point.size), point.size)

    def row(self, list outputs not None) -> cnp.ndarray:
        row = new_vector(self.width, cnp.NPY_DOUBLE)
        self.write_row(outputs, doubles(row, self.width), 0)
        return row
