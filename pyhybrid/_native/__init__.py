"""The Cython modules: the C library's handle, its tables, and the loops that call objectives."""
