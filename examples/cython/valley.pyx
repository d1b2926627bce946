"""Minimizes Rosenbrock's function through pyhybrid's C interface, without the GIL."""

cimport pyhybrid as ph
from libc.stdint cimport uint64_t

cdef enum:
    MAX_DIM = 100


cdef double rosenbrock(size_t dim, const double *x, void *data) noexcept nogil:
    cdef double total = 0
    cdef size_t i
    for i in range(1, dim):
        total += 100 * (x[i] - x[i - 1] ** 2) ** 2 + (1 - x[i - 1]) ** 2
    return total


def solve(size_t dim, uint64_t seed) -> tuple:
    """Return the best point and its value."""
    if dim > MAX_DIM:
        raise ValueError(f"dim must be at most {MAX_DIM}, but is {dim}")
    cdef double[MAX_DIM] lower, upper, x
    cdef double value
    cdef ph.ph_status status
    cdef size_t j
    for j in range(dim):
        lower[j], upper[j] = -5, 10
    with nogil:
        status = ph.ph_minimize(rosenbrock, NULL, dim, lower, upper, NULL, 0, seed, x, &value)
    if status < 0:
        raise ValueError(ph.ph_status_message(status).decode())
    return [x[j] for j in range(dim)], value
