from pyhybrid cimport capi as c


cdef class NativeFunction:
    cdef c.ph_function *pointer
