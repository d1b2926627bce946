#include "driver/memo.h"

#include <string.h>

#include "driver/score.h"

#define MOST_SLOTS 65536
#define MOST_NUMBERS (1 << 21) /* fewer slots when there are many constraints */

/* How many values the free variable k can take. */
static double levels(const ph_space *space, size_t k)
{
    const size_t j = space->source[k];
    return space->has_scales ? ph_space_levels(space, j) : space->greatest[j] - space->least[j] + 1;
}

void ph_memo_plan(ph_memo *memo, const ph_space *space, const ph_context *context)
{
    *memo = (ph_memo){0};
    if (!space->is_discrete || context->is_noisy)
        return;
    double points = 1;
    for (size_t j = 0; j < space->user.dim; j++)
        points *= ph_space_levels(space, j);
    const bool keeps_outputs = context->output_kind == PH_OUTPUT_OBJECTIVES;
    const size_t width =
        3 + ph_constraint_count(context) + (keeps_outputs ? ph_stride(context->outputs) : 0);
    const size_t most = ph_min_size(MOST_SLOTS, MOST_NUMBERS / width);
    memo->holds_all = points <= (double)most;
    memo->slots = memo->holds_all ? (size_t)points : most;
    memo->scores.output_rows = keeps_outputs ? memo->slots : 0;
}

void ph_memo_allocate(ph_memo *memo, const ph_context *context, ph_layout *layout)
{
    memo->tag = ph_describe_scratch(layout, memo->tag, memo->slots, sizeof *memo->tag);
    ph_describe_scores(layout, PH_SCORE_NAMES("memo"), context, &memo->scores, memo->slots, 0);
    memo->claim = ph_describe_scratch(layout, memo->claim, memo->slots, sizeof *memo->claim);
}

static size_t output_columns(const ph_memo *memo, const ph_context *context)
{
    return memo->scores.output_rows ? context->outputs : 0;
}

static size_t open_scores(const ph_memo *memo, const ph_context *context, ph_layout *layout)
{
    const size_t columns = 2 + ph_constraint_count(context) + output_columns(memo, context);
    return ph_open_table(layout, "known.scores", PH_REAL, columns, memo->filled);
}

static void transfer_scores(ph_memo *memo, const ph_context *context, ph_layout *layout,
                            size_t slot)
{
    const size_t m = ph_constraint_count(context);
    ph_transfer(layout, memo->scores.key + slot, 1, PH_REAL);
    ph_transfer(layout, memo->scores.value + slot, 1, PH_REAL);
    ph_transfer(layout, memo->scores.constraints + slot * m, m, PH_REAL);
    if (memo->scores.output_rows)
        ph_transfer(layout, memo->scores.outputs + slot * ph_stride(context->outputs),
                    context->outputs, PH_REAL);
}

void ph_memo_save(ph_memo *memo, const ph_context *context, ph_layout *layout)
{
    ph_open_table(layout, "known.tags", PH_WORD, 1, memo->filled);
    for (size_t slot = 0; slot < memo->slots; slot++)
        ph_transfer(layout, memo->tag + slot, memo->tag[slot] != 0, PH_WORD);
    open_scores(memo, context, layout);
    for (size_t slot = 0; slot < memo->slots; slot++)
        if (memo->tag[slot])
            transfer_scores(memo, context, layout, slot);
}

void ph_memo_load(ph_memo *memo, const ph_context *context, ph_layout *layout)
{
    ph_layout tags = *layout;
    const size_t count = ph_open_table(&tags, "known.tags", PH_WORD, 1, 0);
    layout->failed |= open_scores(memo, context, layout) != count;
    for (size_t i = 0; i < count && memo->slots && !layout->failed; i++) {
        uint64_t tag = 0;
        ph_transfer(&tags, &tag, 1, PH_WORD);
        if ((layout->failed = tag == 0))
            return;
        const size_t slot = ph_memo_slot(memo, tag);
        memo->filled += memo->tag[slot] == 0;
        memo->tag[slot] = tag;
        transfer_scores(memo, context, layout, slot);
    }
}

uint64_t ph_memo_tag(const ph_memo *memo, const ph_space *space, const double *point)
{
    uint64_t tag = 0;
    for (size_t k = 0; k < space->free; k++) {
        const size_t j = space->source[k];
        const double x = point[j] + 0.0;
        if (memo->holds_all) {
            const double level =
                space->has_scales ? ph_space_level_of(space, j, x) : x - space->least[j];
            const double digit = ph_clamp(level, 0, levels(space, k) - 1);
            tag = tag * (uint64_t)levels(space, k) + (uint64_t)digit;
        } else {
            uint64_t bits;
            memcpy(&bits, &x, sizeof bits);
            tag += ph_mix(bits + (k + 1) * PH_GOLDEN_GAMMA);
        }
    }
    return (memo->holds_all ? tag : tag >> 1) + 1;
}

bool ph_memo_recall(const ph_memo *memo, const ph_context *context, uint64_t tag, ph_batch *batch,
                    size_t row)
{
    const size_t slot = ph_memo_slot(memo, tag);
    if (memo->tag[slot] != tag)
        return false;
    ph_copy_scores(context, batch, row, &memo->scores, slot);
    return true;
}

void ph_memo_keep(ph_memo *memo, const ph_context *context, uint64_t tag, const ph_batch *batch,
                  size_t row)
{
    const size_t slot = ph_memo_slot(memo, tag);
    memo->filled += memo->tag[slot] == 0;
    memo->tag[slot] = tag;
    ph_copy_scores(context, &memo->scores, slot, batch, row);
}

void ph_memo_find_unscored(const ph_memo *memo, const ph_space *space, double *point,
                           bool must_move)
{
    if (!memo->holds_all)
        return;
    size_t slot = ph_memo_slot(memo, ph_memo_tag(memo, space, point) + must_move);
    for (size_t tried = 0; tried < memo->slots && memo->tag[slot]; tried++)
        slot = slot + 1 < memo->slots ? slot + 1 : 0;
    for (size_t k = space->free; k-- > 0; slot /= (size_t)levels(space, k))
        point[space->source[k]] =
            ph_space_value_at(space, space->source[k], (double)(slot % (size_t)levels(space, k)));
}
