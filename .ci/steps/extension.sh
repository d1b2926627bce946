# An outside Cython module cimports the installed package. Needs the step "tests", which installs it.
rm -rf "$CI_WORK/extension" && cp -r examples/cython "$CI_WORK/extension" && cd "$CI_WORK/extension"
quietly python setup.py build_ext --inplace
python -c "
import valley
x, value = valley.solve(dim=5, seed=1)
print(x, value)
assert value < 1e-8 and max(abs(one - 1) for one in x) < 1e-3
"
