# NumPy arrays as C reads and writes them.

cimport numpy as cnp
from libc.string cimport memcpy


cdef inline double *doubles(cnp.ndarray array, size_t count) except NULL:
    """The data of an array that must hold exactly `count` doubles in C order."""
    if (
        array is None
        or cnp.PyArray_TYPE(array) != cnp.NPY_DOUBLE
        or not cnp.PyArray_ISCARRAY_RO(array)
        or <size_t>cnp.PyArray_SIZE(array) != count
    ):
        raise ValueError(f"expected a C-ordered array of {count} doubles")
    return <double *>cnp.PyArray_DATA(array)


cdef inline cnp.ndarray new_vector(cnp.npy_intp size, int dtype):
    return cnp.PyArray_EMPTY(1, &size, dtype, False)


cdef inline cnp.ndarray copied_vector(const double *numbers, size_t size):
    vector = new_vector(size, cnp.NPY_DOUBLE)
    memcpy(cnp.PyArray_DATA(vector), numbers, size * sizeof(double))
    return vector


cdef inline cnp.ndarray new_matrix(cnp.npy_intp rows, cnp.npy_intp columns):
    cdef cnp.npy_intp[2] shape = [rows, columns]
    return cnp.PyArray_EMPTY(2, shape, cnp.NPY_DOUBLE, False)
