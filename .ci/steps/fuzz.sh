# A short, seeded pass of libFuzzer over ph_load. For a real search, set FUZZ_OPTIONS, for example to
# "-max_total_time=600", and CI_WORK, so that a failing input is kept.
setarch -R true 2>/dev/null && fixed_addresses="setarch -R" || fixed_addresses=

sanitizers=fuzzer-no-link,address,undefined
build_c tests/c fuzz clang \
    "-O1 -g -fsanitize=$sanitizers -fno-sanitize-coverage=trace-cmp -fno-sanitize-recover=all -DPH_MAX_STATE_BYTES=4000000" \
    -DPYHYBRID_FUZZ=ON
cd "$CI_WORK/fuzz"
rm -rf corpus && mkdir corpus
(cd corpus && quietly $fixed_addresses ../write_corpus)
$fixed_addresses ./fuzz_load corpus -timeout=60 -verbosity=0 -print_final_stats=1 \
    ${FUZZ_OPTIONS:--seed=1 -runs=5000}
