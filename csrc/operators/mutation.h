/* Mutation of a few genes among many. The cost follows the genes that are hit, not all of them. */
#ifndef PH_MUTATION_H
#define PH_MUTATION_H

#include "operators/workspace.h"

typedef struct ph_site {
    uint32_t row, gene;
} ph_site;

/* Scratch: the genes that were hit, in order of row. */
typedef struct ph_sites {
    ph_site *at;
    size_t count;
} ph_sites;

void ph_sites_describe(ph_sites *sites, ph_layout *layout, size_t rows, size_t genes);

/* Hits each of `rows` x `genes` sites with probability `rate`. */
void ph_sites_choose(ph_sites *sites, ph_context *context, size_t rows, size_t genes, double rate);

/* Renumbers the rows from `first` on, so that those with a hit follow one another. Returns the
 * number of rows that leaves. `old_rows[k]` gets the old number of row k, for k >= first. */
size_t ph_sites_pack(ph_sites *sites, size_t first, uint32_t *old_rows);

/* Uniform mutation: draws the gene at each site again, anywhere in the box. */
void ph_redraw_genes(const ph_sites *sites, ph_context *context, double *rows);

/* Each row, with probability `rate`, becomes x + scale * u * N(0, 1), with one u from U(0, 1) and a
 * fresh normal for each gene, and sets its flag in `changed`. `normals` is scratch for the rows. */
void ph_perturb_rows(ph_workspace *work, double *rows, size_t count, double rate, double scale,
                     double *normals, uint8_t *changed);

#endif
