#include "base/traits.h"

void ph_traits_describe(ph_traits *traits, const ph_context *context, ph_layout *layout)
{
    ph_describe_real(layout, "traits.absolute_error", &traits->absolute_error);
    ph_describe_real(layout, "traits.relative_error", &traits->relative_error);
    ph_describe_reals(layout, "traits.constraint_errors", &traits->constraint_errors,
                      ph_constraint_count(context));
    ph_describe_real(layout, "traits.resolution", &traits->resolution);
    ph_describe_real(layout, "traits.difference_step", &traits->difference_step);
    ph_describe_flag(layout, "traits.barrier", &traits->has_barrier);
    ph_describe_flag(layout, "traits.cliff", &traits->has_cliff);
    ph_describe_flag(layout, "traits.decades", &traits->has_decades);
    ph_describe_flag(layout, "traits.noisy", &traits->is_noisy);
    ph_describe_real(layout, "traits.interaction", &traits->interaction);
    ph_describe_real(layout, "traits.sampled_value", &traits->sampled_value);
    ph_describe_flag(layout, "traits.nearly_separable", &traits->is_nearly_separable);
    ph_describe_flag(layout, "traits.logarithms", &traits->prefers_logarithms);
    ph_describe_real(layout, "traits.roughness", &traits->roughness);
}
