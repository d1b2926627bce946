# The sanitizers' fixed addresses clash with the wide address randomization of newer kernels.
setarch -R true 2>/dev/null && ctest() { setarch -R ctest "$@"; }

build_c tests/c address gcc \
    "-O1 -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
run_c_tests address --exclude-regex flat_memory

build_c tests/c thread gcc "-O1 -g -fsanitize=thread"
run_c_tests thread --tests-regex threads
