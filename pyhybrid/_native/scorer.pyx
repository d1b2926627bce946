"""The loop over a batch's rows that all kinds of objective share."""

cimport numpy as cnp
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_Check
from libc.math cimport NAN
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from pyhybrid cimport capi as c
from pyhybrid._native.arrays cimport doubles, new_matrix, new_vector
from pyhybrid._native.clock cimport coarse_now
from pyhybrid._native.constraint_rows cimport call_each, calls_of, read_floats
from pyhybrid._native.handle cimport Handle
from pyhybrid._native.status cimport check

from pyhybrid._objective.returned import failure_text, one_row, one_value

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

    def __init__(self, problem):
        self.problem = problem
        self.calls = calls_of(problem.parts)
        self.returned_inequalities, self.returned = problem.returned[0], sum(problem.returned)
        self.is_one_value = problem.is_one_value
        self.skips_errors = problem.skips_errors
        self.errors = {}
        self.take_sizes()

    cdef int take_sizes(self) except -1:
        """Size the rows as the problem says. Until it knows, only failures are written."""
        self.sizes, self.constraints = self.problem.layout
        self.outputs = 1 if self.sizes is None else self.sizes.outputs
        self.width = self.returned + (0 if self.constraints is None else self.constraints.width)
        if self.returned:
            self.row = new_vector(self.outputs + self.returned, cnp.NPY_DOUBLE)
        return 0

    cdef int make_tables(self, Rows *rows) except -1:
        values = new_matrix(rows.count, self.outputs)
        constraints = new_matrix(rows.count, self.width)
        self.tables = values, constraints
        rows.values = doubles(values, rows.count * self.outputs)
        rows.constraints = doubles(constraints, rows.count * self.width)
        for i in self.errors:
            values[i] = constraints[i] = NAN
        return 0

    cdef object call(self, const Rows *rows, size_t i):
        """Return what the objective returns for row `i`."""
        raise NotImplementedError

    cdef int fail(self, Rows *rows, size_t i, error) except -1:
        """Rank a row whose evaluation raised as worst, or raise if it may not be skipped."""
        if not (self.skips_errors and isinstance(error, Exception)):
            raise error
        if self.tables is not None or not self.errors:  # a run in C needs the first alone
            self.errors[i] = failure_text(error)
        self.failures += 1
        cdef size_t k
        for k in range(self.outputs):
            rows.values[i * self.outputs + k] = NAN
        for k in range(self.width):
            rows.constraints[i * self.width + k] = NAN
        return 0

    cdef int write_outputs(self, Rows *rows, size_t i, returned) except -1:
        """Write a row's outputs, and the constraint values that came with them."""
        cdef size_t outputs = self.outputs, size = outputs + self.returned
        cdef double *values = rows.values + i * outputs
        cdef double *row = doubles(self.row, size) if self.returned else values
        if not read_floats(returned, row, size) and not (
            self.returned
            and type(returned) is tuple
            and len(returned) == 2
            and read_floats(returned[0], row, outputs)
            and read_floats(returned[1], row + outputs, self.returned)
        ):
            array = one_row(returned, self.problem.noun, self.returned)
            if not read_floats(array, row, size):
                raise self.problem.changed_size(array.size - self.returned)
        if not self.returned:
            return 0
        memcpy(values, row, outputs * sizeof(double))
        # Of each kind of constraint, the called ones come first.
        cdef size_t k, called = self.width - self.returned
        cdef size_t called_inequalities = self.constraints.inequalities if self.calls else 0
        for k in range(self.returned):
            rows.constraints[
                i * self.width
                + k
                + (called_inequalities if k < self.returned_inequalities else called)
            ] = row[outputs + k]
        return 0

    cdef int score_row(self, Rows *rows, size_t i) except -1:
        limits = None
        try:
            value = self.call(rows, i)
            if self.calls:
                limits = call_each(self.calls, rows.points + i * rows.stride, rows.dim)
        except Exception as error:
            if not self.skips_errors:
                raise
            return self.fail(rows, i, error)
        # A result of the wrong type is a mistake in the code, so it is never skipped.
        if self.sizes is None:
            self.problem.learn_sizes(value, limits or [])
            self.take_sizes()
            self.make_tables(rows)
        if self.is_one_value:
            rows.values[i] = PyFloat_AS_DOUBLE(value) if PyFloat_Check(value) else one_value(value)
        else:
            self.write_outputs(rows, i, value)
        if self.calls:
            self.constraints.write_row(
                limits, rows.constraints + i * self.width, self.returned_inequalities
            )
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
        if self.sizes is None or self.width != handle.inequalities + handle.equalities:
            raise ValueError("expected a run that has the sizes of the problem")
        self.optimizer = handle.pointer
        self.deadline = coarse_now() + seconds
        cdef c.ph_status status = self.drive(seconds, flags)
        if self.failures:
            handle.count_failures(self.failures, self.errors.popitem()[1])
            self.failures = 0
        error, self.error = self.error, None
        if error is not None:
            raise error
        check(status, handle.pointer)

    def evaluate(self, cnp.ndarray points not None, uint64_t first, double seconds) -> tuple:
        """Score rows from the first on, for about `seconds`.

        Returns their outputs and their constraints, the text of each skipped error by its row,
        the sizes if they are known, and the error that ended the work, if any.
        """
        count, dim = (<object>points).shape
        cdef Rows rows = Rows(count, dim, dim, doubles(points, count * dim), NULL, NULL, first)
        self.errors, self.error = {}, None
        self.make_tables(&rows)
        self.deadline = coarse_now() + seconds
        scored = self.score(&rows)
        (values, constraints), self.tables = self.tables, None
        errors, self.errors, self.failures = self.errors, {}, 0
        error, self.error = self.error, None
        return values[:scored], constraints[:scored], errors, self.sizes, error


ONE_GENERATION = c.PH_RUN_ONE_GENERATION
