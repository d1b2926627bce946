"""Calls a Python objective, a point or a batch at a time."""

cimport numpy as cnp
from cpython.object cimport PyObject
from libc.string cimport memcpy

from pyhybrid cimport capi as c
from pyhybrid._native.arrays cimport doubles, new_matrix, new_vector
from pyhybrid._native.scorer cimport Rows, Scorer

from pyhybrid._objective.returned import many_rows, many_values

cnp.import_array()

cdef extern from *:
    """
    static inline int pyhybrid_is_unshared(PyObject *object)
    {
        PyObject **weak = (PyObject **)((char *)object + Py_TYPE(object)->tp_weaklistoffset);
        return Py_REFCNT(object) == 1 && *weak == NULL;
    }
    """
    bint is_unshared "pyhybrid_is_unshared" (PyObject *) noexcept
    void *dtype_of "PyArray_DESCR" (cnp.ndarray) noexcept


cdef class PointScorer(Scorer):
    """Calls ``fun(x, *args)``.

    The objective owns each array that it gets. Making one costs more than the rest of an
    evaluation, so an array is used again when nobody can tell.
    """

    cdef object fun
    cdef tuple args
    cdef cnp.ndarray x
    cdef void *dtype
    cdef int flags

    def __init__(self, problem, fun):
        Scorer.__init__(self, problem)
        self.fun = fun
        self.args = problem.args

    cdef inline bint can_reuse(self, size_t dim) noexcept:
        """Whether no reference, view or weak reference to `x` is left, and it is as it was made."""
        return (
            self.x is not None
            and is_unshared(<PyObject *>self.x)
            and cnp.PyArray_FLAGS(self.x) == self.flags
            and dtype_of(self.x) == self.dtype
            and cnp.PyArray_NDIM(self.x) == 1
            and <size_t>cnp.PyArray_DIM(self.x, 0) == dim
            and cnp.PyArray_STRIDE(self.x, 0) == sizeof(double)
        )

    cdef object call(self, const Rows *rows, size_t i):
        if not self.can_reuse(rows.dim):
            self.x = new_vector(rows.dim, cnp.NPY_DOUBLE)
            self.flags = cnp.PyArray_FLAGS(self.x)
            self.dtype = dtype_of(self.x)
        memcpy(cnp.PyArray_DATA(self.x), rows.points + i * rows.stride, rows.dim * sizeof(double))
        if self.args:
            return self.fun(self.x, *self.args)
        return self.fun(self.x)


cdef cnp.ndarray copy_rows(const Rows *rows, size_t first, size_t count):
    points = new_matrix(count, rows.dim)
    cdef double *out = doubles(points, count * rows.dim)
    cdef size_t i
    for i in range(count):
        memcpy(
            out + i * rows.dim, rows.points + (first + i) * rows.stride, rows.dim * sizeof(double)
        )
    return points


cdef class BatchScorer(Scorer):
    """Calls ``fun(points, *args)`` with a point in each row."""

    cdef object fun
    cdef tuple args
    cdef object batch  # what each row in hand gave, or None if the call raised

    def __init__(self, problem, fun):
        Scorer.__init__(self, problem)
        self.fun = fun
        self.args = problem.args

    cdef object call(self, const Rows *rows, size_t i):
        if self.batch is None:
            return self.fun(copy_rows(rows, i, 1), *self.args)
        return self.batch[i]

    cdef object call_batch(self, const Rows *rows):
        """Return the rows' values, or None if they must be tried one by one."""
        if self.skips_errors and rows.count == 1:
            return None
        try:
            returned = self.fun(copy_rows(rows, 0, rows.count), *self.args)
        except Exception:
            if self.skips_errors:
                return None
            raise
        if self.is_one_value:
            return many_values(returned, rows.count)
        return many_rows(returned, rows.count, self.problem.noun, self.returned)

    cdef size_t score(self, Rows *rows) noexcept:
        cdef size_t scored = 0
        try:
            values = self.call_batch(rows)
            if values is not None and self.is_one_value and not self.calls:
                memcpy(rows.values, doubles(values, rows.count), rows.count * sizeof(double))
                return rows.count
            # No deadline here: values that have been paid for must be counted.
            self.batch = values
            while scored < rows.count:
                self.score_row(rows, scored)
                scored += 1
        except BaseException as error:
            self.error = error
        return scored

    cdef c.ph_status drive(self, double seconds, unsigned flags) noexcept:
        return Scorer.drive(self, seconds, flags | c.PH_RUN_WHOLE_BATCHES)
