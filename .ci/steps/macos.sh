# The C library compiles and links for macOS, with the clang and the system headers that Zig ships.
# Nothing is run.
export ZIG_GLOBAL_CACHE_DIR=$CI_WORK/zig ZIG_LOCAL_CACHE_DIR=$CI_WORK/zig
cd csrc
for processor in aarch64 x86_64; do
    quietly python -m ziglang cc -target $processor-macos -std=c11 -O0 -fno-sanitize=undefined \
        -Wall -Wextra -Werror -ffp-contract=off -I. -Iinclude $(<sources.txt) \
        ../examples/c/minimize.c -o "$CI_WORK/macos-$processor"
done
