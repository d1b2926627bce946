"""The C library's hypervolume."""

cimport numpy as cnp

from pyhybrid cimport capi as c
from pyhybrid._native.arrays cimport doubles
from pyhybrid._native.status cimport check

cnp.import_array()


def hypervolume(cnp.ndarray values not None, cnp.ndarray reference not None) -> tuple:
    """Return the volume that rows to be minimized dominate, and its standard error or 0."""
    cdef size_t count = len(values), objectives = len(reference)
    cdef const double *rows = doubles(values, count * objectives)
    cdef const double *corner = doubles(reference, objectives)
    cdef double volume = 0, error = 0
    cdef c.ph_status status
    with nogil:
        status = c.ph_hypervolume(count, objectives, rows, corner, &volume, &error)
    check(status, NULL)
    return volume, error
