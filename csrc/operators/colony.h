/* The artificial bee colony, as Pan describes it. A generation is three batches. */
#ifndef PH_COLONY_H
#define PH_COLONY_H

#include "operators/population.h"

enum { PH_EMPLOYED, PH_ONLOOKERS, PH_SCOUT };

typedef struct ph_colony {
    ph_pop sources;
    uint64_t limit;     /* a source with more failures than this may be abandoned */
    size_t phase;       /* of the batch that is out, or comes next */
    uint64_t *failures; /* of each source, since it last improved */
    uint32_t *visited;  /* the source of each row of the batch */
} ph_colony;

/* A `limit` of NaN is size x dimension. */
void ph_colony_configure(ph_colony *colony, ph_workspace *work, size_t size, double limit);
void ph_colony_describe(ph_colony *colony, ph_layout *layout);

/* Fills the batch for the current phase. The sources have started. */
void ph_colony_ask(ph_colony *colony, ph_batch *batch);

/* Takes the colony's rows off `rows`, and goes on to the next phase. */
void ph_colony_tell(ph_colony *colony, ph_scored *rows);

void ph_colony_adopt(ph_colony *colony, const ph_batch *batch, size_t row);

#endif
