# What the steps share. They start in the checkout, and write only under $CI_WORK.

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

# Usage: run_c_tests NAME [CTEST OPTIONS]
run_c_tests() {
    ctest --test-dir "$CI_WORK/$1" --no-tests=error --output-on-failure "${@:2}" | tail -n 80
}
