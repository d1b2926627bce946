#include "base/traits.h"

const ph_traits ph_no_traits = {0};

void ph_traits_describe(ph_traits *traits, ph_layout *layout)
{
    ph_describe_real(layout, "traits.absolute_error", &traits->absolute_error);
    ph_describe_real(layout, "traits.relative_error", &traits->relative_error);
    ph_describe_flag(layout, "traits.noisy", &traits->is_noisy);
    ph_describe_flag(layout, "traits.separable", &traits->is_separable);
    ph_describe_flag(layout, "traits.nearly_separable", &traits->is_nearly_separable);
    ph_describe_flag(layout, "traits.logarithms", &traits->prefers_logarithms);
    ph_describe_real(layout, "traits.roughness", &traits->roughness);
}
