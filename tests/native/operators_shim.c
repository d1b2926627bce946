/* The variation kernels and single operators, on a context of their own. */
#include <stdlib.h>

#include "base/simd/sampling.h"
#include "operators/entropy.h"
#include "operators/grid.h"
#include "operators/mutation.h"
#include "operators/roulette.h"

typedef struct {
    ph_context context;
    ph_workspace work;
    ph_pop population;
    ph_sites sites;
    ph_entropy_start start;
    ph_grid grid;
    void *block;
} bench;

static void describe(void *state, ph_layout *layout)
{
    bench *b = state;
    ph_workspace_describe(&b->work, layout);
    ph_pop_describe(&b->population, layout, PH_POP_NAMES("population"));
    ph_sites_describe(&b->sites, layout, b->work.size, b->context.box.dim);
    ph_entropy_start_describe(&b->start, layout, &b->context.box);
    ph_grid_describe(&b->grid, layout);
}

/* `limits` has three padded rows: lower, upper and width. There are `size` rows or cells. */
bench *shim_bench(const ph_kernels *kernels, uint64_t seed, size_t dim, double *limits, size_t size,
                  size_t islands)
{
    const size_t stride = ph_stride(dim);
    bench *b = calloc(1, sizeof *b);
    b->context.kernels = kernels;
    b->context.box = (ph_box){dim, stride, limits, limits + stride, limits + 2 * stride, NULL, 0};
    b->grid = (ph_grid){.size = size, .islands = islands};
    ph_rng_seed(&b->context.rng, kernels, seed);
    ph_workspace_configure(&b->work, &b->context, size);
    ph_pop_configure(&b->population, &b->work, size);
    ph_layout_allocate(describe, b, &b->block);
    ph_pop_init(&b->population);
    return b;
}

void shim_bench_free(bench *b)
{
    free(b->block);
    free(b);
}

/* Recipe i writes row 2i of `children`, and row 2i + 1 if it makes two. */
void shim_plan(bench *b, double *children, const double *parents, const double *mates,
               const double *weights)
{
    const size_t stride = b->context.box.stride;
    for (size_t i = 0; i < b->work.size; i++)
        b->work.recipes[i] = (ph_recipe){children + 2 * i * stride, parents + i * stride,
                                         mates + i * stride, weights[i]};
}

#define PLAN(b) &b->context.box, b->work.recipes, b->work.size

void shim_copy_rows(bench *b) { ph_variation(&b->work)->copy(PLAN(b)); }
void shim_blend_rows(bench *b) { ph_variation(&b->work)->blend(PLAN(b)); }
void shim_blend_genes(bench *b) { ph_variation(&b->work)->blend_genes(&b->context.rng, PLAN(b)); }
void shim_swap_genes(bench *b) { ph_variation(&b->work)->swap_genes(&b->context.rng, PLAN(b)); }
void shim_perturb(bench *b, const double *normals)
{
    ph_variation(&b->work)->perturb(PLAN(b), normals);
}

void shim_move_genes(bench *b, const double *others, size_t count, uint8_t *changed)
{
    ph_variation(&b->work)->move_genes(&b->context.rng, PLAN(b), others, count, changed);
}

/* `rows` has five rows for each particle, in the order of ph_flight. */
void shim_fly(bench *b, double *rows, const double *inertia, double own, double social)
{
    const size_t stride = b->context.box.stride;
    for (size_t i = 0; i < b->work.size; i++, rows += 5 * stride) {
        const ph_flight flight = {
            rows,      rows + stride, rows + 2 * stride, rows + 3 * stride, rows + 4 * stride,
            inertia[i]};
        ph_variation(&b->work)->fly(&b->context.rng, &b->context.box, &flight, 1, own, social);
    }
}

/* `rows` has four rows for each trial and `numbers` four numbers, in the order of ph_differential.
 */
void shim_differential(bench *b, const double *rows, const double *numbers, double *trials)
{
    const size_t stride = b->context.box.stride;
    for (size_t i = 0; i < b->work.size; i++, rows += 4 * stride, numbers += 4) {
        const ph_differential recipe = {
            rows,       rows + stride, rows + 2 * stride, rows + 3 * stride,
            numbers[0], numbers[1],    numbers[2],        (size_t)numbers[3]};
        b->context.kernels->sampling->differential(&b->context.rng, &b->context.box, &recipe, 1,
                                                   trials + i * stride);
    }
}

void shim_fold(bench *b, const double *margin, const double *mean, const double *scale,
               const double *steps, double *points)
{
    b->context.kernels->sampling->fold(&b->context.box, margin, mean, scale, steps, b->work.size,
                                       points);
}

void shim_draw_words(bench *b, uint64_t *out, size_t count)
{
    b->context.kernels->random->bits(&b->context.rng, out, count);
}

void shim_waits(bench *b, double mean, double *out, size_t count)
{
    ph_variation(&b->work)->waits(&b->context.rng, mean, out, count);
}

void shim_redraw(bench *b, double rate, double *rows)
{
    ph_sites_choose(&b->sites, &b->context, b->work.size, b->context.box.dim, rate);
    ph_redraw_genes(&b->sites, &b->context, rows);
}

void shim_roulette(bench *b, const double *keys, uint32_t *chosen)
{
    ph_roulette(&b->work, keys, b->work.size, chosen);
}

void shim_sample(bench *b, double *rows) { ph_pop_sample(&b->population, rows); }

void shim_entropy_start(bench *b, double threshold, size_t tries, double *rows)
{
    b->start.threshold = threshold;
    b->start.tries = tries;
    ph_entropy_start_sample(&b->start, &b->population, rows);
}

void shim_neighbors(const bench *b, uint32_t *out)
{
    for (size_t k = 0; k < b->grid.size * PH_NEIGHBORS; k++)
        out[k] = b->grid.neighbors[k / PH_NEIGHBORS][k % PH_NEIGHBORS];
}
