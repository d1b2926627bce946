"""The loop over a batch's rows that all kinds of objective share."""

cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from libc.math cimport NAN
from libc.stdint cimport uint64_t

from pyhybrid cimport capi as c
from pyhybrid._native.arrays cimport doubles, new_matrix, new_vector
from pyhybrid._native.clock cimport coarse_now
from pyhybrid._native.handle cimport Handle
from pyhybrid._native.status cimport check

from pyhybrid._objective.returned import failure_text, one_value

cnp.import_array()


cdef size_t score_batch(
    size_t count,
    size_t dim,
    size_t stride,
    const double *points,
    double *values,
    double *constraints,
    void *scorer,
) noexcept:
    cdef uint64_t first = c.ph_evaluations((<Scorer>scorer).optimizer)
    cdef Rows rows = Rows(count, dim, stride, points, values, constraints, first)
    return (<Scorer>scorer).score(&rows)


cdef class Scorer:
    """Evaluates an objective and its constraints for one thread. A subclass supplies `call`."""

    def __init__(self, constraints, bint skips_errors):
        self.constraints = constraints
        self.width = 0 if constraints is None else constraints.width
        self.skips_errors = skips_errors

    cdef object call(self, const Rows *rows, size_t i):
        """Return what the objective returns for row `i`."""
        raise NotImplementedError

    cdef int fail(self, Rows *rows, size_t i, error) except -1:
        """Rank a row whose evaluation raised as worst, or raise if it may not be skipped."""
        if not (self.skips_errors and isinstance(error, Exception)):
            raise error
        if self.first_failure is None:
            self.first_failure = failure_text(error)
        self.failures += 1
        rows.values[i] = NAN
        cdef size_t k
        for k in range(self.width):
            rows.constraints[i * self.width + k] = NAN
        return 0

    cdef int score_row(self, Rows *rows, size_t i) except -1:
        outputs = None
        try:
            value = self.call(rows, i)
            if self.width:
                outputs = self.constraints.call_at(rows.points + i * rows.stride, rows.dim)
        except Exception as error:
            if not self.skips_errors:
                raise
            return self.fail(rows, i, error)
        # A result of the wrong type is a mistake in the code, so it is never skipped.
        rows.values[i] = PyFloat_AS_DOUBLE(value) if PyFloat_Check(value) else one_value(value)
        if self.width:
            self.constraints.write_row(outputs, rows.constraints + i * self.width)
        return 0

    cdef size_t score(self, Rows *rows) noexcept:
        """Return how many rows were scored before an error, kept in `error`, or the deadline."""
        cdef size_t scored = 0
        try:
            while scored < rows.count:
                self.score_row(rows, scored)
                scored += 1
                if coarse_now() > self.deadline:
                    break
        except BaseException as error:
            self.error = error
        return scored

    cdef c.ph_status drive(self, double seconds, unsigned flags) noexcept:
        # The cast drops `nogil`: this thread holds the GIL for the whole call.
        cdef c.ph_batch_objective objective = <c.ph_batch_objective><void *>score_batch
        return c.ph_run_batches(self.optimizer, objective, <void *>self, seconds, flags)

    def advance(self, Handle handle not None, double seconds, unsigned flags) -> None:
        """Carry a run on for about `seconds`, or less if it ends or `flags` ask for a pause."""
        self.optimizer = handle.pointer
        self.deadline = coarse_now() + seconds
        cdef c.ph_status status = self.drive(seconds, flags)
        if self.failures:
            handle.count_failures(self.failures, self.first_failure)
            self.failures = 0
        error, self.error = self.error, None
        if error is not None:
            raise error
        check(status, handle.pointer)

    def evaluate(self, cnp.ndarray points not None, uint64_t first, double seconds) -> tuple:
        """Score rows from the first on, for about `seconds`, and return the fields of `Scores`."""
        count, dim = (<object>points).shape
        values, constraints = new_vector(count, cnp.NPY_DOUBLE), new_matrix(count, self.width)
        cdef Rows rows = Rows(
            count,
            dim,
            dim,
            doubles(points, count * dim),
            doubles(values, count),
            doubles(constraints, count * self.width),
            first,
        )
        self.deadline = coarse_now() + seconds
        scored = self.score(&rows)
        return values[:scored], constraints[:scored], self.failures, self.first_failure, self.error


ONE_GENERATION = c.PH_RUN_ONE_GENERATION
