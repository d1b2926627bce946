#include "operators/workspace.h"

#include "base/sort.h"

void ph_workspace_configure(ph_workspace *work, ph_context *context, size_t size)
{
    work->context = context;
    work->size = size;
}

void ph_workspace_describe(ph_workspace *work, ph_layout *layout)
{
    const size_t size = work->size;
    work->recipes = ph_describe_scratch(layout, work->recipes, size, sizeof *work->recipes);
    work->bits = ph_describe_scratch(layout, work->bits, ph_stride(2 * size), sizeof *work->bits);
    work->keys = ph_describe_scratch(layout, work->keys, size, sizeof *work->keys);
    work->indices = ph_describe_scratch(layout, work->indices, size, sizeof *work->indices);
    work->order = ph_describe_scratch(layout, work->order, size, sizeof *work->order);
    work->sort_scratch =
        ph_describe_scratch(layout, work->sort_scratch, ph_sort_scratch_size(size), 1);
}

const uint64_t *ph_workspace_draw(ph_workspace *work, size_t count)
{
    work->context->kernels->random->bits(&work->context->rng, work->bits, ph_stride(count));
    return work->bits;
}

const uint32_t *ph_workspace_rank(ph_workspace *work, const double *keys, size_t count)
{
    ph_argsort(work->context->kernels, keys, count, work->order, work->sort_scratch);
    return work->order;
}

void ph_workspace_shuffle(ph_workspace *work, uint32_t *out, size_t count)
{
    const uint64_t *bits = ph_workspace_draw(work, count);
    for (size_t i = 0; i < count; i++) {
        const size_t k = ph_half_below(ph_high_half(bits[i]), i + 1);
        out[i] = out[k];
        out[k] = (uint32_t)i;
    }
}
