"""The solver and the method of docs/architecture.md are each one file and one row."""

import ctypes
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PROGRAM = r"""
#include <pyhybrid.h>
#include <string.h>

static double bowl(size_t dim, const double *x, void *data)
{
    return (x[0] - 1) * (x[0] - 1) + (x[1] + 2) * (x[1] + 2);
}

/* The evaluations of the compass search in a run that is saved halfway; or -1 if that fails. */
long solve(const char *method, const char *switched_off)
{
    static char saved[1 << 20];
    const double lower[] = {-5, -5}, upper[] = {5, 5};
    ph_optimizer *first, *second;
    size_t size;
    long spent = 0;
    if (ph_create(&first, method, 2, lower, upper, 1) ||
        (switched_off && ph_set_option(first, switched_off, 0)))
        return -1;
    ph_set_max_evals(first, 3000);
    ph_run(first, bowl, NULL, NULL, 1e9, 0);
    if (ph_save(first, saved, sizeof saved, &size) || ph_load(&second, saved, size))
        return -1;
    ph_set_max_evals(second, 6000);
    ph_run(second, bowl, NULL, NULL, 1e9, 0);
    for (size_t i = 0; ph_member_name(second, i); i++)
        if (strcmp(ph_member_name(second, i), "compass") == 0)
            spent = ph_member_evaluations(second, i);
    return ph_evaluations(second) == 6000 && ph_best(second, NULL) < 1e-6 ? spent : -1;
}
"""


def insert(path, before, row):
    text = path.read_text()
    assert before in text
    path.write_text(text.replace(before, f"{row}\n{before}", 1))


def test_the_examples_build_and_run(tmp_path):
    compiler = shlex.split(os.environ.get("CC", "cc"))
    if not shutil.which(compiler[0]):
        pytest.skip("needs a C compiler")
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    solver, method = re.findall(r"^```c\n(.*?)^```", page, re.M | re.S)
    (row,) = re.findall(r"^X\(PH_COMPASS.*", page, re.M)
    core = Path(shutil.copytree(ROOT / "csrc", tmp_path / "csrc"))
    (core / "solvers/compass.c").write_text(solver)
    (core / "methods/climber.c").write_text(method)
    (core / "driver/program.c").write_text(PROGRAM)
    insert(core / "auto/solvers.h", "    /* The end of the table. */", row)
    insert(core / "methods/registry.c", "    X(ph_method_de)", "X(ph_method_climber) \\")
    flags = ["-std=c11", "-DPH_PLAIN_C", "-I.", "-Iinclude", "-fPIC", "-shared"]
    sources = map(str, core.glob("*/**/*.c"))
    subprocess.run([*compiler, *flags, *sources, "-lm", "-o", "toy.so"], cwd=core, check=True)
    solve = ctypes.CDLL(str(core / "toy.so")).solve
    assert solve(b"auto", None) > 100
    assert solve(b"auto", b"compass") == solve(b"climber", None) == 0
