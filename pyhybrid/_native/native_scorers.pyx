"""Calls a built-in or a compiled objective. Only Python constraints need the GIL."""

cimport numpy as cnp
from libc.stdint cimport uint64_t, uintptr_t
from libc.string cimport memcpy

from pyhybrid cimport capi as c
from pyhybrid._native.arrays cimport doubles, new_vector
from pyhybrid._native.clock cimport coarse_now
from pyhybrid._native.function cimport NativeFunction
from pyhybrid._native.scorer cimport Rows, Scorer
from pyhybrid._native.status cimport check

from pyhybrid._objective.unraisable import diverted_to

cnp.import_array()

ctypedef double (*scipy_objective)(int dim, double *x, void *data) noexcept nogil
ctypedef size_t (*row_objective)(
    size_t dim, const double *x, size_t room, double *row, void *data
) noexcept nogil

cdef extern from *:
    """
    static inline int pyhybrid_pending_error(void) { return PyErr_Occurred() ? -1 : 0; }
    """
    int raise_pending_error "pyhybrid_pending_error" () except -1

cdef enum:
    FIRST_ROOM = 1 << 21  # for a row of unknown length; memory that is not written costs nothing


cdef class BuiltinScorer(Scorer):
    """Evaluates a benchmark function, whose noise comes from the run's `seed`."""

    cdef NativeFunction function
    cdef uint64_t seed

    def __init__(self, problem, NativeFunction function not None):
        Scorer.__init__(self, problem)
        self.function = function
        self.seed = problem.seed

    cdef object call(self, const Rows *rows, size_t i):
        cdef const double *x = rows.points + i * rows.stride
        cdef double value = 0
        check(
            c.ph_function_evaluate(self.function.pointer, 1, x, &value, self.seed, rows.first + i),
            NULL,
        )
        return value

    cdef c.ph_status drive(self, double seconds, unsigned flags) noexcept:
        if self.calls:
            return Scorer.drive(self, seconds, flags)
        with nogil:
            return c.ph_run_function(self.optimizer, self.function.pointer, seconds, flags)


cdef class CompiledScorer(Scorer):
    """Calls a C function pointer on a copy of each point."""

    cdef object compiled  # keeps the code and its data alive
    cdef void *address
    cdef void *data
    cdef bint takes_int, needs_gil, runs_in_c
    cdef cnp.ndarray scratch
    cdef double *x
    cdef object raised
    cdef bint has_raised

    def __init__(self, problem, compiled):
        Scorer.__init__(self, problem)
        cdef size_t dim = problem.dim
        self.compiled = compiled
        self.address = <void *><uintptr_t>compiled.address
        self.data = <void *><uintptr_t>compiled.data
        self.takes_int, self.needs_gil = compiled.takes_int, compiled.needs_gil
        self.runs_in_c = not (self.calls or self.needs_gil or compiled.gives_row)
        self.scratch = new_vector(dim, cnp.NPY_DOUBLE)
        self.x = doubles(self.scratch, dim)

    def advance(self, handle, seconds, flags) -> None:
        with diverted_to(self.keep):
            Scorer.advance(self, handle, seconds, flags)

    def evaluate(self, points, first, seconds) -> tuple:
        with diverted_to(self.keep):
            return Scorer.evaluate(self, points, first, seconds)

    def keep(self, error) -> None:
        """Note that the call in progress has raised, so that its result is no value."""
        self.raised = error
        self.has_raised = True

    cdef object take_raised(self):
        error, self.raised, self.has_raised = self.raised, None, False
        return error

    cdef inline double value_of(self, const Rows *rows, size_t i) noexcept nogil:
        memcpy(self.x, rows.points + i * rows.stride, rows.dim * sizeof(double))
        if self.takes_int:
            return (<scipy_objective>self.address)(<int>rows.dim, self.x, self.data)
        return (<c.ph_objective>self.address)(rows.dim, self.x, self.data)

    cdef int check_call(self) except -1:
        """Cython 3 leaves an exception pending. The others have handed theirs to `keep`."""
        raise_pending_error()
        if self.has_raised:
            raise self.take_raised()
        return 0

    cdef object call(self, const Rows *rows, size_t i):
        cdef double value
        if self.needs_gil:
            value = self.value_of(rows, i)
        else:
            with nogil:
                value = self.value_of(rows, i)
        self.check_call()
        return value

    cdef bint goes_on(self, Rows *rows, size_t i) noexcept with gil:
        """After a call that may have raised."""
        try:
            try:
                self.check_call()
            except BaseException as error:
                self.fail(rows, i, error)
        except BaseException as error:
            self.error = error
            return False
        return True

    cdef size_t score_unconstrained(self, Rows *rows) noexcept nogil:
        cdef size_t i
        for i in range(rows.count):
            rows.values[i] = self.value_of(rows, i)
            # -1 is what Cython returns along with an exception.
            if (self.has_raised or rows.values[i] == -1) and not self.goes_on(rows, i):
                return i
            if coarse_now() > self.deadline:
                return i + 1
        return rows.count

    cdef size_t score(self, Rows *rows) noexcept:
        if not self.runs_in_c:
            return Scorer.score(self, rows)
        with nogil:
            return self.score_unconstrained(rows)

    cdef c.ph_status drive(self, double seconds, unsigned flags) noexcept:
        if not self.runs_in_c:
            return Scorer.drive(self, seconds, flags)
        with nogil:
            return c.ph_run_batches(self.optimizer, score_compiled, <void *>self, seconds, flags)


cdef class CompiledRowScorer(CompiledScorer):
    """Calls a function that writes a row, and returns its length as `snprintf` does."""

    cdef cnp.ndarray written

    cdef size_t length_of(self, const Rows *rows, size_t i) except? 0:
        cdef size_t length, room = cnp.PyArray_SIZE(self.written)
        cdef double *row = doubles(self.written, room)
        memcpy(self.x, rows.points + i * rows.stride, rows.dim * sizeof(double))
        if self.needs_gil:
            length = (<row_objective>self.address)(rows.dim, self.x, room, row, self.data)
        else:
            with nogil:
                length = (<row_objective>self.address)(rows.dim, self.x, room, row, self.data)
        self.check_call()
        return length

    cdef object call(self, const Rows *rows, size_t i):
        if self.written is None:
            room = FIRST_ROOM if self.sizes is None else self.outputs + self.returned
            self.written = new_vector(room, cnp.NPY_DOUBLE)
        cdef size_t length = self.length_of(rows, i)
        if <size_t>len(self.written) < length <= c.PH_MAX_RESIDUALS + self.returned:
            self.written = new_vector(length, cnp.NPY_DOUBLE)
            length = self.length_of(rows, i)
        if not 0 < length <= <size_t>len(self.written):
            raise RuntimeError(f"the compiled objective reported a failure: a length of {length}")
        return self.written[:length]


cdef size_t score_compiled(
    size_t count,
    size_t dim,
    size_t stride,
    const double *points,
    double *values,
    double *constraints,
    void *scorer,
) noexcept nogil:
    cdef Rows rows = Rows(count, dim, stride, points, values, constraints, 0)
    return (<CompiledScorer>scorer).score_unconstrained(&rows)
