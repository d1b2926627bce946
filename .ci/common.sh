# What the steps share. They start in the checkout.

# Shows a command's output only if it fails.
quietly() {
    local log
    log=$(mktemp -p "$CI_WORK")
    "$@" >"$log" 2>&1 || {
        echo "failed: $*"
        tail -n 60 "$log"
        return 1
    }
}

# Usage: build_c SOURCE NAME COMPILER FLAGS [CMAKE OPTIONS]. Builds into $CI_WORK/NAME.
build_c() {
    quietly cmake -S "$1" -B "$CI_WORK/$2" -G Ninja -DCMAKE_BUILD_TYPE=None \
        -DCMAKE_C_COMPILER="$3" -DCMAKE_C_FLAGS="-Werror $4" "${@:5}"
    quietly cmake --build "$CI_WORK/$2" --parallel 2
}

# The C tests as a user's build compiles them. Other builds must give this one's bits.
build_reference() {
    build_c tests/c reference gcc "-O3 -DNDEBUG"
    "$CI_WORK/reference/print_bits" >"$CI_WORK/reference/bits"
}

# AddressSanitizer and UndefinedBehaviorSanitizer, with the coverage that the fuzzer needs. The small
# limit on state keeps altered sizes from taking all the time.
build_sanitized() {
    build_c tests/c sanitized clang "-O1 -g1 -DPH_FENCE_ARRAYS -DPH_MAX_STATE_BYTES=8000000 \
        -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all \
        -fno-sanitize-coverage=trace-cmp,stack-depth" -DPYHYBRID_FUZZ=ON
}

# The sanitizers' fixed addresses clash with the wide address randomization of newer kernels.
at_fixed_addresses() {
    if setarch -R true 2>/dev/null; then setarch -R "$@"; else "$@"; fi
}

# Usage: run_c_tests NAME [CTEST OPTIONS]. Of the altered fields that are listed, it shows the last.
run_c_tests() {
    at_fixed_addresses ctest --test-dir "$CI_WORK/$1" --no-tests=error --output-on-failure "${@:2}" |
        awk '!/^  [^ ]+ = / { print held $0; held = ""; next } { held = $0 "\n" }' | tail -n 80
}

public_functions() {
    grep -oP '^PH_API [^(]*\b\Kph_\w+(?=\()' "$CHECKOUT/csrc/include/pyhybrid.h" | sort
}
