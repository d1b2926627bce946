# The C library's failures as Python's exceptions.

from pyhybrid cimport capi as c


cdef inline int check(c.ph_status status, const c.ph_optimizer *optimizer) except -1:
    """Raise if `status` is a failure, in the words of `optimizer` unless that is NULL."""
    if status >= 0:
        return status
    cdef const char *message = c.ph_status_message(status)
    if optimizer and c.ph_error_message(optimizer)[0]:
        message = c.ph_error_message(optimizer)
    raise (MemoryError if status == c.PH_ERROR_MEMORY else ValueError)(
        message.decode("utf-8", "replace")
    )
