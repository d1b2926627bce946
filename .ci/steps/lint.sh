# Needs the step "tests", which installs the packages whose types mypy reads.
ruff check .
ruff format --check .
git ls-files -z '*.pyx' '*.pxd' | xargs -0 cython-lint
git ls-files -z '*.c' '*.h' '*.inc' '*.cpp' | xargs -0 clang-format --dry-run --Werror
mypy
