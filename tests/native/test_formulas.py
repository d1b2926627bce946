"""The benchmark functions against their textbook formulas, on every SIMD level."""

import ctypes
import itertools

import numpy as np
import pytest
from native_calls import BLOCK, assert_same_bits, call, padded
from numpy import cos, exp, pi, sin, sqrt

ERROR_ARGUMENT, ERROR_BOUNDS, ERROR_NAME, ERROR_LIMIT = -2, -3, -4, -5


def positions(x):
    return np.arange(1, len(x) + 1)[:, None]


def schaffer_f6(x):
    square = (x**2).sum(0)
    return -(0.5 - (sin(sqrt(square)) ** 2 - 0.5) / (1 + 0.001 * square) ** 2)


def needle(x):
    radius = np.hypot(x[0] - 50, x[1] - 50) + 2.71828
    return -(sin(radius) / radius + 1)


def ackley(x):
    return 20 + np.e - 20 * exp(-0.2 * sqrt((x**2).mean(0))) - exp(cos(2 * pi * (x % 1)).mean(0))


def schwefel(x):
    inside = x.clip(-500, 500)
    return (418.9828872724337 - inside * sin(sqrt(abs(inside))) + (x - inside) ** 2 / 1000).sum(0)


def levy(x):
    w = 1 + (x - 1) / 4
    middle = (w[:-1] - 1) ** 2 * (1 + 10 * sin(pi * w[:-1] + 1) ** 2)
    return sin(pi * w[0]) ** 2 + middle.sum(0) + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


# Each takes a point in each column.
PLANAR = {
    "martin_gaddy": lambda x: (x[0] - x[1]) ** 2 + ((x[0] + x[1] - 10) / 3) ** 2,
    "bohachevsky": lambda x: (
        x[0] ** 2 + 2 * x[1] ** 2 - 0.3 * cos(3 * pi * x[0]) - 0.4 * cos(4 * pi * x[1]) + 0.7
    ),
    "easom": lambda x: -cos(x).prod(0) * exp(-((x - pi) ** 2).sum(0)),
    "schaffer_f6": schaffer_f6,
    "needle": needle,
}
TEXTBOOK = PLANAR | {
    "rosenbrock": lambda x: (100 * (x[:-1] ** 2 - x[1:]) ** 2 + (1 - x[:-1]) ** 2).sum(0),
    "griewank": lambda x: (x**2).sum(0) / 4000 - cos(x / sqrt(positions(x))).prod(0) + 1,
    "sphere": lambda x: (x**2).sum(0),
    "quartic": lambda x: (positions(x) * x**4).sum(0),
    "rastrigin": lambda x: (x**2 - 10 * cos(2 * pi * x) + 10).sum(0),
    "ackley": ackley,
    "schwefel": schwefel,
    "levy": levy,
    "ellipsoid": lambda x: np.logspace(0, 6, len(x)) @ x**2,
}


def dimensions(name):
    return [2] if name in PLANAR else [1, 2, 3, 6, 7, 8, 9, 31][name == "rosenbrock" :]


def create(native, name, dim, shift=None, rotate=None, box=None):
    handle = ctypes.c_void_p()
    seeds = [None if seed is None else np.array([seed], np.uint64) for seed in (shift, rotate)]
    box = None if box is None else np.array(box, float)
    arguments = ctypes.byref(handle), name.encode(), dim, *seeds, box
    return call(native.ph_function_create, *arguments, returns=ctypes.c_int), handle


class Function:
    def __init__(self, native, name, dim, **transforms):
        self.native, self.name, self.dim = native, name, dim
        status, self.handle = create(native, name, dim, **transforms)
        assert status == 0
        self.lower, self.upper, self.x_opt = np.empty((3, dim))
        call(native.ph_function_bounds, self.handle, self.lower, self.upper)
        optimum = native.ph_function_optimum
        self.f_opt = call(optimum, self.handle, self.x_opt, returns=ctypes.c_double)

    def __del__(self):
        call(self.native.ph_function_destroy, self.handle)

    def __call__(self, points, noise_seed=0, first_index=0):
        points = np.ascontiguousarray(points, float).reshape(-1, self.dim)
        values = np.empty(len(points))
        arguments = self.handle, len(points), points, values, noise_seed, first_index
        assert call(self.native.ph_function_evaluate, *arguments, returns=ctypes.c_int) == 0
        return values

    def on_level(self, kernels, points):
        """NaN fills the scratch and the block past the rows, where it must have no effect."""
        rows = np.append(padded(points), [np.nan] * BLOCK)
        size = call(self.native.ph_function_scratch_size, self.handle, returns=ctypes.c_size_t)
        values = np.full(len(points) + 1, 7.0)
        arguments = kernels, len(points), rows, values, 0, 0, np.full(size, np.nan)
        call(self.native.ph_function_rows, self.handle, *arguments)
        assert values[-1] == 7
        return values[:-1]

    def noise(self, count):
        return self(np.tile(self.x_opt, (count, 1))) if self.name == "quartic" else 0.0

    def sample(self, count):
        return np.random.default_rng(1).uniform(self.lower, self.upper, (count, self.dim))

    def around_optimum(self, scales):
        steps = np.random.default_rng(2).uniform(-1, 1, (len(scales), self.dim))
        return self.x_opt + scales[:, None] * steps


def test_every_formula_has_an_oracle(native):
    formulas = (call(native.ph_formula_at, i, returns=ctypes.c_void_p) for i in itertools.count())
    names = {
        call(native.ph_formula_name, formula, returns=ctypes.c_char_p).decode()
        for formula in itertools.takewhile(bool, formulas)
    }
    assert names == set(TEXTBOOK)


@pytest.mark.parametrize("name", TEXTBOOK)
def test_matches_the_textbook(native, kernels, name):
    for dim in dimensions(name):
        f = Function(native, name, dim)
        x = np.vstack([f.sample(50), f.around_optimum(np.geomspace(1e-6, 1e7, 151))])
        expected = TEXTBOOK[name](x.T) + f.noise(len(x))
        # The textbook forms lose digits: to cancellation, and in Levy's large angles.
        rtol, atol = {"levy": (1e-8, 1e-15), "schwefel": (1e-13, 1e-11)}.get(name, (1e-13, 1e-13))
        np.testing.assert_allclose(f.on_level(kernels, x), expected, rtol=rtol, atol=atol)


@pytest.mark.parametrize("transforms", [{}, {"shift": 1, "rotate": 2}])
@pytest.mark.parametrize("name", TEXTBOOK)
def test_bits_depend_on_neither_level_nor_batch(native, levels, name, transforms):
    for dim in dimensions(name):
        f = Function(native, name, dim, **transforms)
        x = np.vstack([f.sample(130), f.around_optimum(np.geomspace(1e-300, 1e300, 25))])
        x[[3, 17, 20], 0] = np.nan, np.inf, -np.inf
        values = f(x)
        assert np.isnan(values[3])
        assert_same_bits(np.hstack([f(x[i], first_index=i) for i in range(24)]), values[:24])
        for kernels, count in itertools.product(levels.values(), [1, 5, 14, len(x)]):
            assert_same_bits(f.on_level(kernels, x[:count]), values[:count])


@pytest.mark.parametrize("transforms", [{}, {"shift": 1}, {"rotate": 2}, {"shift": 3, "rotate": 4}])
@pytest.mark.parametrize("name", TEXTBOOK)
def test_the_optimum_is_exact_and_nothing_is_lower(native, name, transforms):
    for dim in {2, dimensions(name)[-1]}:
        f = Function(native, name, dim, **transforms)
        assert f(f.x_opt) - f.noise(1) == f.f_opt
        x = np.vstack([f.sample(3_000), f.around_optimum(np.geomspace(1e-17, 1e4, 3_000))])
        assert f(x).min() >= f.f_opt


@pytest.mark.parametrize(
    ("name", "dim", "leading_term"),
    [
        ("rastrigin", 9, lambda z: (1 + 20 * pi**2) * (z**2).sum(0)),
        ("griewank", 9, lambda z: (z**2 * (1 / 4000 + 0.5 / positions(z))).sum(0)),
        ("ackley", 9, lambda z: 4 * sqrt((z**2).mean(0))),
        ("bohachevsky", 2, lambda z: [1 + 1.35 * pi**2, 2 + 3.2 * pi**2] @ z**2),
        (
            "schwefel",
            9,
            lambda z: (1 + 6 / 420.96874636) * sin(sqrt(420.96874636)) / 8 * (z**2).sum(0),
        ),
    ],
)
def test_nothing_cancels_near_the_optimum(native, name, dim, leading_term):
    f = Function(native, name, dim)
    x = f.around_optimum(np.geomspace(1e-100, 1e-11, 200))
    np.testing.assert_allclose(f(x), leading_term((x - f.x_opt).T), rtol=1e-9)


def test_the_papers_second_best_peaks(native):
    radius = np.linspace(1, 8, 70_001)[:, None]
    assert Function(native, "schaffer_f6", 2)(radius * [1, 0]).min() == pytest.approx(-0.990284)
    assert Function(native, "needle", 2)(50 + radius * [0, 1]).min() == pytest.approx(-1.12837455)


def test_a_shift_is_uniform_in_the_middle_of_the_box(native):
    f = Function(native, "sphere", 5_000, shift=1, box=[10, 20])
    np.testing.assert_allclose(np.sort(f.x_opt), np.linspace(11, 19, f.dim), atol=0.2)
    assert 11 <= f.x_opt.min() < f.x_opt.max() <= 19
    steps = np.arange(11.0)
    np.testing.assert_allclose(f(f.x_opt + steps[:, None]), steps**2 * f.dim)


def test_a_shift_does_not_share_the_draws_of_a_run_with_its_seed(native, levels):
    draws = np.empty(1_000)
    call(native.shim_uniform, levels["plain"], 0, draws, draws.size)
    assert abs(np.corrcoef(draws, Function(native, "sphere", 1_000, shift=0).x_opt)[0, 1]) < 0.15


@pytest.mark.parametrize("dim", [1, 2, 7, 130])
def test_a_rotation_keeps_distances(native, dim):
    f = Function(native, "sphere", dim, shift=1, rotate=2)
    x = f.sample(300)
    np.testing.assert_allclose(f(x), ((x - f.x_opt) ** 2).sum(1), rtol=1e-13)


def test_rotations_favour_no_direction(native):
    # The ellipsoid's value along an axis is about 1e6 t^2, and t is uniform on a sphere in 3-D.
    values = [Function(native, "ellipsoid", 3, rotate=seed)(np.eye(3)) for seed in range(500)]
    for along_axis in np.sqrt(values).T / 1_000:
        np.testing.assert_allclose(np.sort(along_axis), np.linspace(0, 1, 500), atol=0.09)


def test_noise_is_uniform_and_follows_the_seed_and_the_index(native):
    f, x = Function(native, "quartic", 3), np.zeros((5_000, 3))
    noise = f(x, noise_seed=1)
    np.testing.assert_allclose(np.sort(noise), np.linspace(0, 1, len(x)), atol=0.03)
    assert_same_bits(f(x[:50], noise_seed=1, first_index=700), noise[700:750])
    assert not np.isin(f(x, noise_seed=2), noise).any()


@pytest.mark.parametrize(
    ("name", "dim", "transforms", "status"),
    [
        ("spear", 2, {}, ERROR_NAME),
        ("sphere", 0, {}, ERROR_ARGUMENT),
        ("rosenbrock", 1, {}, ERROR_ARGUMENT),
        ("easom", 3, {}, ERROR_ARGUMENT),
        ("sphere", 2**40, {}, ERROR_LIMIT),
        ("sphere", 2_001, {"rotate": 1}, ERROR_LIMIT),
        ("sphere", 2, {"box": [1, -1]}, ERROR_BOUNDS),
        ("sphere", 2, {"box": [-1, np.inf]}, ERROR_BOUNDS),
        ("sphere", 2, {"box": [np.nan, 1], "shift": 1}, ERROR_BOUNDS),
        ("sphere", 2, {"box": [1, 2]}, ERROR_BOUNDS),
    ],
)
def test_bad_requests_are_refused(native, name, dim, transforms, status):
    returned, handle = create(native, name, dim, **transforms)
    assert (returned, handle.value) == (status, None)
