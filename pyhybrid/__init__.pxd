from pyhybrid.capi cimport *  # no-cython-lint
