# One seed gives the same bits on every SIMD level, with every compiler, and on ARM64.
build_reference
same_bits() { "$@" | diff - "$CI_WORK/reference/bits"; }

same_bits env PYHYBRID_SIMD=baseline "$CI_WORK/reference/print_bits"
same_bits env PYHYBRID_SIMD=avx2 "$CI_WORK/reference/print_bits"

build_c tests/c clang clang -O2
for level in baseline avx2 avx512; do
    same_bits env PYHYBRID_SIMD=$level "$CI_WORK/clang/print_bits"
done

build_c tests/c plain gcc "-O2 -Wpedantic" -DPYHYBRID_PLAIN_C=ON
same_bits "$CI_WORK/plain/print_bits"

build_c tests/c arm64 aarch64-linux-gnu-gcc -O3 \
    -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_EXE_LINKER_FLAGS=-static
same_bits qemu-aarch64 "$CI_WORK/arm64/print_bits"
