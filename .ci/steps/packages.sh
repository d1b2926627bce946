# An sdist, a wheel and a git URL each install into a fresh environment, and work from elsewhere.

# Every Python 3.10 or later on the PATH or under pyenv that can build the package, oldest first.
pythons() {
    local python
    for python in $(compgen -c python3 | grep -xE 'python3(\.[0-9]+)?' | sort -u) \
        "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.*/bin/python3; do
        "$python" -I .ci/describe_python.py 2>/dev/null || true
    done | sort -n | cut -d' ' -f2-
}
oldest=$(pythons | sed -n 1p) newest=$(pythons | tail -n 1)
oldest_dependencies=$(sed -n '/^dependencies = /,/^test = /p' pyproject.toml |
    grep -oP '[\w-]+>=[\d.]+' | sed 's/>=/==/')
# Those releases have no wheels for later Pythons.
"$oldest" -c "import sys; sys.exit(sys.version_info >= (3, 12))" || oldest_dependencies=

export CFLAGS=-O0 # the step "tests" makes the optimized build
rm -rf "$CI_WORK/packages" && mkdir "$CI_WORK/packages" && cd "$CI_WORK/packages"

# Usage: try_install NAME PYTHON PIP-ARGUMENTS
try_install() {
    [[ -d $1 ]] || "$2" -m venv "$1"
    quietly "$1/bin/pip" install "${@:3}"
    echo "$1:"
    "$1/bin/pyhybrid" run rastrigin --dim 30 --method gaabc --seed 1 --json >"$1.json"
    "$1/bin/python" "$CHECKOUT/.ci/use_installed.py" "$1.json"
}

git clone -q "$CHECKOUT" clone
quietly python -m build --sdist --outdir . clone
try_install sdist "$oldest" pyhybrid-*.tar.gz $oldest_dependencies
if [[ $oldest_dependencies ]]; then
    echo "Each dependency, the extras too, works in its least version."
    quietly sdist/bin/pip install pytest hypothesis psutil cffi
    sdist/bin/pytest -q -p no:cacheprovider clone/tests/neighbours/test_{optuna_sampler,scipy_method}.py \
        clone/tests/features/test_{dask,progress,run_plot,least_squares}.py \
        clone/tests/cli/test_cli_simulations.py clone/tests/features/test_compiled.py -k "not cython"
fi

"$newest" -m venv wheel
quietly wheel/bin/pip wheel --no-deps --no-cache-dir pyhybrid-*.tar.gz
try_install wheel "$newest" pyhybrid-*.whl

CC=clang try_install git python "git+file://$PWD/clone"
