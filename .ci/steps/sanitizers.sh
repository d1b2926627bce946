# The C tests under AddressSanitizer, UndefinedBehaviorSanitizer and ThreadSanitizer.
build_sanitized
run_c_tests sanitized --exclude-regex flat_memory
for level in baseline avx2; do
    PYHYBRID_SIMD=$level run_c_tests sanitized --tests-regex 'same_run|threads'
done

# Every level is the same source, and the plain one compiles in a tenth of the time.
build_c tests/c threads clang "-O1 -g1 -fsanitize=thread" -DPYHYBRID_PLAIN_C=ON
run_c_tests threads --tests-regex threads
