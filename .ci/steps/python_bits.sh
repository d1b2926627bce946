# Python gives the bits that C gives. Needs the step "tests", which installs the package.
build_reference
python .ci/same_bits.py <"$CI_WORK/reference/bits"
