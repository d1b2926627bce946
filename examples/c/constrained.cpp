// From C++: the cheapest way to store 10 litres in equal cans, a whole number of them. Each can
// costs its metal, and none may be taller than 12 cm or wider than 16 cm.
// Prints: 5 cans of radius 7.284 and height 12 take 4413 cm^2 of metal
#include <array>
#include <cmath>
#include <iostream>
#include <memory>
#include <pyhybrid.h>
#include <stdexcept>

namespace
{
constexpr double pi = 3.141592653589793;
enum { radius, height, cans, dim };

using Optimizer = std::unique_ptr<ph_optimizer, decltype(&ph_destroy)>;

void check(ph_status status)
{
    if (status < 0)
        throw std::runtime_error(ph_status_message(status));
}

// An exception must not pass through the library, hence noexcept.
double metal(size_t, const double *x, void *) noexcept
{
    return x[cans] * 2 * pi * x[radius] * (x[radius] + x[height]);
}

void missing_share(size_t, const double *x, double *values, void *data) noexcept
{
    const double wanted = *static_cast<const double *>(data);
    values[0] = 1 - x[cans] * pi * x[radius] * x[radius] * x[height] / wanted;
}
} // namespace

int main()
{
    const std::array<double, dim> lower{1, 1, 1}, upper{8, 12, 20};
    const std::array<uint8_t, dim> is_integer{0, 0, 1};
    double volume = 10000;

    ph_optimizer *handle;
    check(ph_create(&handle, nullptr, dim, lower.data(), upper.data(), /*seed=*/1));
    const Optimizer optimizer(handle, ph_destroy);
    check(ph_set_integers(handle, is_integer.data()));
    check(ph_set_constraints(handle, /*inequalities=*/1, /*equalities=*/0, /*tolerance=*/0));
    check(ph_run(handle, metal, missing_share, &volume, INFINITY, 0));

    std::array<double, dim> x;
    const double area = ph_best(handle, x.data());
    std::cout.precision(4);
    std::cout << x[cans] << " cans of radius " << x[radius] << " and height " << x[height]
              << " take " << area << " cm^2 of metal\n";
    return ph_best_is_feasible(handle) ? 0 : 1;
}
