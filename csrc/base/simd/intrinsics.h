/* The x86 intrinsics of every level, whatever the compiler's own target. */
#ifndef PH_INTRINSICS_H
#define PH_INTRINSICS_H

#include <immintrin.h>

/* In MSVC's mode, clang before version 19 leaves out those beyond its target. */
#if defined(_MSC_VER) && defined(__clang__)
#include <smmintrin.h>

#include <avxintrin.h>

#include <avx2intrin.h>
#include <avx512fintrin.h>

#include <avx512dqintrin.h>
#endif

#endif
