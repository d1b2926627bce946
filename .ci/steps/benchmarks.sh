# Every benchmark runs once, on the installed package. Needs the step "tests", which installs it.
cd asv_bench
export HOME=$CI_WORK # where asv keeps its description of the machine
quietly asv machine --yes
asv check --python=same
quietly asv run --python=same --quick --dry-run --show-stderr
