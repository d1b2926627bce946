/* What the driver needs of a benchmark function, beyond the public header. */
#ifndef PH_FUNCTION_H
#define PH_FUNCTION_H

#include "base/simd/kernels.h"
#include "pyhybrid.h"

/* The doubles of scratch that ph_function_rows needs, whatever the count; may be 0. */
size_t ph_function_scratch_size(const ph_function *function);

/* As ph_function_evaluate, for padded rows. It may read one block past the last row. */
void ph_function_rows(const ph_function *function, const ph_kernels *kernels, size_t count,
                      const double *rows, double *values, uint64_t noise_seed, uint64_t first_index,
                      double *scratch);

#endif
