from pyhybrid cimport capi as c


cdef class Handle:
    cdef c.ph_optimizer *pointer
    cdef public dict notes
    cdef readonly bint is_started
    cdef public object resumed_from
