# A short, seeded pass of libFuzzer over ph_load. For a real search set FUZZ_OPTIONS, for example to
# -max_total_time=600, and set CI_WORK, so that a failing input is kept.
build_sanitized
cd "$CI_WORK/sanitized"
rm -rf corpus && mkdir corpus
(cd corpus && quietly at_fixed_addresses ../write_corpus)
at_fixed_addresses ./fuzz_load corpus -timeout=60 -verbosity=0 -print_final_stats=1 \
    ${FUZZ_OPTIONS:--seed=1 -runs=5000}
