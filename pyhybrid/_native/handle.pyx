"""Owns an optimizer of the C library. The layer above has checked the user's arguments."""

cimport numpy as cnp
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.math cimport INFINITY, NAN
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

from pyhybrid cimport capi as c
from pyhybrid._native.arrays cimport doubles, new_matrix, new_vector
from pyhybrid._native.status cimport check

cnp.import_array()

cdef dict STOPS = {
    c.PH_OK: None,
    c.PH_STOP_MAX_EVALS: "max_evals",
    c.PH_STOP_MAX_ITER: "max_iter",
    c.PH_STOP_MAX_TIME: "max_time",
    c.PH_STOP_TARGET: "target",
    c.PH_STOP_PATIENCE: "patience",
    c.PH_STOP_EXHAUSTED: "exhausted",
    c.PH_STOP_REQUESTED: "callback",
    c.PH_STOP_CONVERGED: "converged",
    c.PH_STOP_UNBOUNDED: "unbounded",
    c.PH_STOP_NO_FEASIBLE_POINT: "infeasible",
}
cdef dict OUTPUT_KINDS = {
    c.PH_OUTPUT_VALUE: "value",
    c.PH_OUTPUT_RESIDUALS: "residuals",
    c.PH_OUTPUT_OBJECTIVES: "objectives",
}
MAX_OBJECTIVES = c.PH_MAX_OBJECTIVES
MAX_WAITING = c.PH_MAX_WAITING
LOSSES = ("linear", "soft_l1", "huber", "cauchy", "arctan")
INSTRUMENTS = {
    "diversity": c.PH_DIVERSITY,
    "takeover": c.PH_TAKEOVER,
    "crossover_rate": c.PH_CROSSOVER_RATE,
    "mutation_rate": c.PH_MUTATION_RATE,
    "alive_share": c.PH_ALIVE_SHARE,
}


cdef uint64_t limit(count) except? 0:
    return c.PH_UNLIMITED if count is None else count


cdef str text(const char *string):
    return string.decode() if string else None


cdef const uint8_t *flag_for_each(Handle handle, bytes flags) except NULL:
    if <size_t>len(flags) != c.ph_dim(handle.pointer):
        raise ValueError("expected a byte for each variable")
    return flags


def create(str method not None, cnp.ndarray bounds not None, uint64_t seed) -> Handle:
    """Return a new handle on a box that has a row of (low, high) for each variable."""
    cdef size_t dim = len(bounds)
    limits = cnp.PyArray_NewCopy(bounds.T, cnp.NPY_CORDER)
    cdef const double *lower = doubles(limits, 2 * dim)
    cdef Handle handle = Handle.__new__(Handle)
    check(c.ph_create(&handle.pointer, method.encode(), dim, lower, lower + dim, seed), NULL)
    return handle


def load(bytes saved not None) -> tuple:
    """Return the handle that `Handle.save` wrote, and its note."""
    cdef Handle handle = Handle.__new__(Handle)
    check(c.ph_load(&handle.pointer, PyBytes_AS_STRING(saved), len(saved)), NULL)
    handle.is_started = True
    cdef size_t size = 0
    cdef const char *note = <const char *>c.ph_note(handle.pointer, &size)
    return handle, PyBytes_FromStringAndSize(note, size)


def is_foreign(bytes head not None) -> bool:
    """Whether a file that starts with these bytes is no saved state at all."""
    cdef Handle handle = Handle.__new__(Handle)
    return c.ph_load(&handle.pointer, PyBytes_AS_STRING(head), len(head)) == c.PH_ERROR_FORMAT


cdef class Handle:
    """A `ph_optimizer`, from `create` or `load`. `notes` is what Python saves along with it."""

    def __cinit__(self):
        self.notes = {}
        self.resumed_from = 0

    def __init__(self):
        raise TypeError("a Handle comes from create or load")

    def __dealloc__(self):
        if self.pointer:
            c.ph_destroy(self.pointer)

    # Settings

    def set_option(self, str name not None, double value) -> None:
        check(c.ph_set_option(self.pointer, name.encode(), value), self.pointer)

    def set_maximize(self) -> None:
        check(c.ph_set_maximize(self.pointer, True), self.pointer)

    def set_residuals(self, size_t count, str loss not None, double f_scale) -> None:
        cdef c.ph_loss code = <c.ph_loss><int>LOSSES.index(loss)
        check(c.ph_set_residuals(self.pointer, count, code, f_scale), self.pointer)

    def set_objectives(self, bytes maximize not None) -> None:
        check(c.ph_set_objectives(self.pointer, len(maximize), maximize), self.pointer)

    def set_noisy(self) -> None:
        check(c.ph_set_noisy(self.pointer, True), self.pointer)

    def set_integers(self, bytes flags not None) -> None:
        check(c.ph_set_integers(self.pointer, flag_for_each(self, flags)), self.pointer)

    def set_choices(self, bytes flags not None) -> None:
        check(c.ph_set_choices(self.pointer, flag_for_each(self, flags)), self.pointer)

    def set_log_scales(self, bytes flags not None) -> None:
        check(c.ph_set_log_scales(self.pointer, flag_for_each(self, flags)), self.pointer)

    def set_steps(self, cnp.ndarray steps not None) -> None:
        check(c.ph_set_steps(self.pointer, doubles(steps, c.ph_dim(self.pointer))), self.pointer)

    def set_constraints(self, size_t inequalities, size_t equalities, double tolerance) -> None:
        check(c.ph_set_constraints(self.pointer, inequalities, equalities, tolerance), self.pointer)

    def set_start_points(self, cnp.ndarray points not None) -> None:
        cdef size_t count = len(points)
        cdef const double *rows = doubles(points, count * c.ph_dim(self.pointer))
        check(c.ph_set_start_points(self.pointer, count, rows), self.pointer)

    def set_start_values(
        self, cnp.ndarray values not None, cnp.ndarray constraints not None
    ) -> None:
        cdef size_t count = len(values), width = self.constraint_count
        cdef c.ph_status status = c.ph_set_start_values(
            self.pointer,
            count,
            doubles(values, count * c.ph_output_count(self.pointer)),
            doubles(constraints, count * width) if width else NULL,
        )
        check(status, self.pointer)

    def set_stop(self, str name not None, value) -> None:
        """Set the stop that has this name in `minimize`. None switches it off."""
        cdef c.ph_status status
        if name == "max_evals":
            status = c.ph_set_max_evals(self.pointer, limit(value))
        elif name == "max_iter":
            status = c.ph_set_max_iter(self.pointer, limit(value))
        elif name == "max_time":
            status = c.ph_set_max_time(self.pointer, INFINITY if value is None else value)
        elif name == "target":
            status = c.ph_set_target(self.pointer, NAN if value is None else value)
        elif name == "patience":
            status = c.ph_set_patience(self.pointer, limit(value))
        else:
            raise KeyError(name)
        check(status, self.pointer)

    def start(self) -> None:
        check(c.ph_start(self.pointer), self.pointer)
        self.is_started = True

    def reset(self) -> None:
        """Forget the run, so that settings can change again."""
        check(c.ph_reset(self.pointer), self.pointer)
        self.is_started = False

    def swap(self, Handle other not None) -> None:
        """Exchange the two runs, so that whoever holds this handle has the other one's."""
        self.pointer, other.pointer = other.pointer, self.pointer
        self.notes, other.notes = other.notes, self.notes
        self.is_started, other.is_started = other.is_started, self.is_started

    def request_stop(self) -> None:
        c.ph_request_stop(self.pointer, True)

    def differing_setting(self, Handle other not None):
        return text(c.ph_differing_setting(self.pointer, other.pointer))

    # Ask and tell

    def ask(self) -> cnp.ndarray:
        cdef const double *rows = NULL
        cdef size_t count = 0, dim = c.ph_dim(self.pointer)
        check(c.ph_ask(self.pointer, &rows, &count), self.pointer)
        points = new_matrix(count, dim)
        if count:
            memcpy(doubles(points, count * dim), rows, count * dim * sizeof(double))
        return points

    def ask_more(self, size_t wanted) -> cnp.ndarray:
        """Return new points, whatever is still out."""
        cdef size_t count = 0, dim = c.ph_dim(self.pointer)
        points = new_matrix(wanted, dim)
        cdef double *rows = doubles(points, wanted * dim)
        check(c.ph_ask_more(self.pointer, wanted, rows, &count), self.pointer)
        return points if count == wanted else points[:count].copy()

    def waiting(self) -> cnp.ndarray:
        """Return the points from `ask_more` that have no value yet, the oldest first."""
        cdef size_t count = c.ph_waiting(self.pointer, NULL), dim = c.ph_dim(self.pointer)
        points = new_matrix(count, dim)
        c.ph_waiting(self.pointer, doubles(points, count * dim))
        return points

    def tell(
        self, cnp.ndarray points not None, cnp.ndarray values not None, cnp.ndarray constraints
    ) -> None:
        cdef size_t count = len(values), width = self.constraint_count
        cdef c.ph_status status = c.ph_tell(
            self.pointer,
            count,
            doubles(points, count * c.ph_dim(self.pointer)),
            doubles(values, count * c.ph_output_count(self.pointer)),
            doubles(constraints, count * width) if width else NULL,
        )
        check(status, self.pointer)

    def reject(self, cnp.ndarray points not None, cnp.ndarray constraints not None) -> None:
        cdef size_t count = len(points)
        cdef const double *rows = doubles(points, count * c.ph_dim(self.pointer))
        cdef const double *values = doubles(constraints, count * self.constraint_count)
        check(c.ph_reject(self.pointer, count, rows, values), self.pointer)

    def count_failures(self, uint64_t count, str first) -> None:
        """Add to `nfail`, and keep the text of the run's first error."""
        if count:
            c.ph_count_failures(self.pointer, count)
            self.notes.setdefault("first_failure", first)

    # The run so far

    @property
    def method(self) -> str:
        return text(c.ph_method_name(c.ph_get_method(self.pointer)))

    @property
    def dim(self) -> int:
        return c.ph_dim(self.pointer)

    @property
    def seed(self) -> int:
        return c.ph_seed(self.pointer)

    @property
    def maximizing(self) -> bool:
        return c.ph_is_maximizing(self.pointer)

    @property
    def inequalities(self) -> int:
        return c.ph_inequality_count(self.pointer)

    @property
    def equalities(self) -> int:
        return c.ph_equality_count(self.pointer)

    @property
    def constraint_count(self) -> int:
        return c.ph_inequality_count(self.pointer) + c.ph_equality_count(self.pointer)

    @property
    def constraint_tol(self) -> float:
        return c.ph_constraint_tolerance(self.pointer)

    @property
    def outputs(self) -> int:
        return c.ph_output_count(self.pointer)

    @property
    def output_kind(self) -> str:
        return OUTPUT_KINDS[c.ph_output_type(self.pointer)]

    @property
    def is_noisy(self) -> bool:
        return c.ph_is_noisy(self.pointer)

    @property
    def met_noise(self) -> bool:
        return c.ph_met_noise(self.pointer)

    @property
    def best_stderr(self) -> float:
        return c.ph_best_stderr(self.pointer)

    @property
    def budget(self):
        cdef uint64_t budget = c.ph_budget(self.pointer)
        return None if budget == c.PH_UNLIMITED else budget

    @property
    def nfev(self) -> int:
        return c.ph_evaluations(self.pointer)

    @property
    def saw_finite_value(self) -> bool:
        return c.ph_saw_finite_value(self.pointer)

    @property
    def nfail(self) -> int:
        return c.ph_failures(self.pointer)

    @property
    def nit(self) -> int:
        return c.ph_generations(self.pointer)

    @property
    def stop_reason(self):
        return STOPS[c.ph_stop_reason(self.pointer)]

    @property
    def target_evaluation(self) -> int:
        return c.ph_target_evaluation(self.pointer)

    def bounds(self) -> cnp.ndarray:
        cdef size_t dim = c.ph_dim(self.pointer)
        limits = new_matrix(2, dim)
        cdef double *lower = doubles(limits, 2 * dim)
        c.ph_bounds(self.pointer, lower, lower + dim)
        return limits.T.copy()

    def best(self) -> tuple:
        """Return the best point, its value, its largest violation and whether it is feasible."""
        cdef size_t dim = c.ph_dim(self.pointer)
        x = new_vector(dim, cnp.NPY_DOUBLE)
        value = c.ph_best(self.pointer, doubles(x, dim))
        return x, value, c.ph_best_violation(self.pointer), c.ph_best_is_feasible(self.pointer)

    def best_outputs(self) -> cnp.ndarray:
        """Return what the best point gave, or NaNs if that is not known."""
        cdef size_t count = c.ph_output_count(self.pointer)
        outputs = new_vector(count, cnp.NPY_DOUBLE)
        c.ph_best_outputs(self.pointer, doubles(outputs, count))
        return outputs

    def loss(self) -> tuple:
        """Return the name of the residuals' loss, and its scale."""
        cdef double f_scale
        cdef c.ph_loss code = c.ph_get_loss(self.pointer, &f_scale)
        return LOSSES[code], f_scale

    def value_of(self, cnp.ndarray residuals not None) -> float:
        return c.ph_value_of_residuals(self.pointer, doubles(residuals, self.outputs))

    def fit_curvature(self):
        """Return a point, J'J there and the errors of J's columns, or None."""
        cdef size_t dim = self.dim
        if not c.ph_fit_curvature(self.pointer, NULL, NULL, NULL):
            return None
        x, errors = new_vector(dim, cnp.NPY_DOUBLE), new_vector(dim, cnp.NPY_DOUBLE)
        matrix = new_vector(dim * dim, cnp.NPY_DOUBLE)
        if not c.ph_fit_curvature(
            self.pointer, doubles(x, dim), doubles(matrix, dim * dim), doubles(errors, dim)
        ):
            raise MemoryError
        return x, matrix.reshape(dim, dim), errors

    def stepped(self) -> cnp.ndarray:
        """Return which variables are whole, are choices, or have a step."""
        flags = new_vector(self.dim, cnp.NPY_BOOL)
        for j in range(self.dim):
            flags[j] = c.ph_moves_in_steps(self.pointer, j)
        return flags

    def best_constraints(self) -> cnp.ndarray:
        cdef size_t count = self.constraint_count
        row = new_vector(count, cnp.NPY_DOUBLE)
        c.ph_best_constraints(self.pointer, doubles(row, count))
        return row

    def optima(self) -> list:
        """Return the point, the value and the hits of each distinct optimum, the best first."""
        cdef size_t count = c.ph_optima(self.pointer, NULL, NULL, NULL)
        cdef size_t dim = c.ph_dim(self.pointer)
        points, values = new_matrix(count, dim), new_vector(count, cnp.NPY_DOUBLE)
        hits = new_vector(count, cnp.NPY_UINT64)
        c.ph_optima(
            self.pointer,
            doubles(points, count * dim),
            doubles(values, count),
            <uint64_t *>cnp.PyArray_DATA(hits),
        )
        return list(zip(points, values.tolist(), hits.tolist()))

    def maximized(self) -> tuple:
        """Return whether each objective is maximized."""
        return tuple([c.ph_objective_is_maximized(self.pointer, k) for k in range(self.outputs)])

    def front(self) -> tuple:
        """Return the points of the Pareto front, their objectives and their constraint values."""
        cdef size_t count = c.ph_pareto_front(self.pointer, NULL, NULL, NULL)
        cdef size_t dim = self.dim, outputs = self.outputs, limits = self.constraint_count
        points, values = new_matrix(count, dim), new_matrix(count, outputs)
        constraints = new_matrix(count, limits)
        c.ph_pareto_front(
            self.pointer,
            doubles(points, count * dim),
            doubles(values, count * outputs),
            doubles(constraints, count * limits),
        )
        return points, values, constraints

    def history(self) -> tuple:
        cdef size_t count = c.ph_history(self.pointer, NULL, NULL, NULL)
        nfev, nit = new_vector(count, cnp.NPY_INT64), new_vector(count, cnp.NPY_INT64)
        values = new_vector(count, cnp.NPY_DOUBLE)
        c.ph_history(
            self.pointer,
            <uint64_t *>cnp.PyArray_DATA(nfev),
            <uint64_t *>cnp.PyArray_DATA(nit),
            doubles(values, count),
        )
        return nfev, nit, values

    def members(self) -> tuple:
        """Return the evaluations that each member spent, and the one that found the best point."""
        cdef dict spent = {}
        cdef size_t i = 0
        while c.ph_member_name(self.pointer, i):
            name = text(c.ph_member_name(self.pointer, i))
            spent[name] = c.ph_member_evaluations(self.pointer, i)
            i += 1
        return spent, text(c.ph_best_member(self.pointer))

    def population(self) -> tuple:
        """Return the scored individuals, their values and their life states."""
        cdef size_t dim = c.ph_dim(self.pointer)
        cdef size_t count = c.ph_population(self.pointer, NULL, NULL, NULL)
        points, values = new_matrix(count, dim), new_vector(count, cnp.NPY_DOUBLE)
        alive = new_vector(count, cnp.NPY_BOOL)
        c.ph_population(
            self.pointer,
            doubles(points, count * dim),
            doubles(values, count),
            <uint8_t *>cnp.PyArray_DATA(alive),
        )
        return points, values, alive

    def measure(self, str instrument not None) -> float:
        return c.ph_measure(self.pointer, INSTRUMENTS[instrument])

    def save(self, bytes note not None) -> bytes:
        cdef size_t size = 0
        check(c.ph_set_note(self.pointer, PyBytes_AS_STRING(note), len(note)), self.pointer)
        check(c.ph_save(self.pointer, NULL, 0, &size), self.pointer)
        saved = PyBytes_FromStringAndSize(NULL, size)
        check(c.ph_save(self.pointer, PyBytes_AS_STRING(saved), size, &size), self.pointer)
        return saved
