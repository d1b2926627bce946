#include "operators/mutation.h"

#include "base/elementary.h"

#define CHUNK 128 /* random numbers drawn at a time */

void ph_sites_describe(ph_sites *sites, ph_layout *layout, size_t rows, size_t genes)
{
    sites->at = ph_describe_scratch(layout, sites->at, rows, genes * sizeof *sites->at);
}

/* The number of misses before a hit is geometric: the floor of an exponential wait. */
void ph_sites_choose(ph_sites *sites, ph_context *context, size_t rows, size_t genes, double rate)
{
    const int64_t total = (int64_t)rows * (int64_t)genes;
    const double per_gene = 1.0 / (double)genes;
    ph_site *next = sites->at;
    sites->count = 0;
    if (!(1.0 - rate < 1.0))
        return;
    const double mean_wait = rate < 1.0 ? -1.0 / ph_log(1.0 - rate) : 0.0;

    for (int64_t position = 0; position < total;) {
        double waits[CHUNK];
        const double expected = (double)(total - position) * rate;
        const size_t count = expected < CHUNK ? ph_stride((size_t)expected + 1) : CHUNK;
        context->kernels->variation->waits(&context->rng, mean_wait, waits, count);
        for (size_t k = 0; k < count && (position += (int64_t)waits[k]) < total; k++, position++) {
            const int64_t row = (int64_t)(((double)position + 0.5) * per_gene);
            *next++ = (ph_site){(uint32_t)row, (uint32_t)(position - row * (int64_t)genes)};
        }
    }
    sites->count = (size_t)(next - sites->at);
}

size_t ph_sites_pack(ph_sites *sites, size_t first, uint32_t *old_rows)
{
    ph_site *site = sites->at, *end = site + sites->count;
    size_t rows = first;
    while (site < end && site->row < first)
        site++;
    for (uint32_t previous = UINT32_MAX; site < end; site++) {
        rows += site->row != previous;
        old_rows[rows - 1] = previous = site->row;
        site->row = (uint32_t)(rows - 1);
    }
    return rows;
}

void ph_redraw_genes(const ph_sites *sites, ph_context *context, double *rows)
{
    const ph_box box = context->box;
    for (size_t done = 0; done < sites->count; done += CHUNK) {
        double u[CHUNK];
        const size_t count = ph_min_size(CHUNK, sites->count - done);
        context->kernels->random->uniform(&context->rng, u, ph_stride(count));
        for (size_t k = 0; k < count; k++) {
            const size_t row = sites->at[done + k].row, j = sites->at[done + k].gene;
            rows[row * box.stride + j] = ph_box_clamp(&box, j, box.lower[j] + u[k] * box.width[j]);
        }
    }
}

void ph_perturb_rows(ph_workspace *work, double *rows, size_t count, double rate, double scale,
                     double *normals, uint8_t *changed)
{
    ph_context *context = work->context;
    const size_t stride = context->box.stride;
    const uint64_t *bits = ph_workspace_draw(work, count);
    size_t mutants = 0;
    for (size_t i = 0; i < count; i++) {
        const bool mutates = ph_half_uniform(ph_low_half(bits[i])) < rate;
        work->recipes[mutants].child = rows + i * stride;
        work->recipes[mutants].weight = scale * ph_half_uniform(ph_high_half(bits[i]));
        changed[i] |= mutates;
        mutants += mutates;
    }
    context->kernels->random->normal(&context->rng, normals, mutants * stride);
    ph_variation(work)->perturb(&context->box, work->recipes, mutants, normals);
}
