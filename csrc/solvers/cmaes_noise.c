#include "solvers/cmaes_noise.h"

#include <string.h>

#include "base/elementary.h"
#include "base/matrix.h"
#include "base/simd/sampling.h"
#include "base/tuned.h"

#define QUARTILES 1.35 /* their distance, in deviations */
#define RATE 0.15      /* at which the noise's estimates follow it */

void ph_cmaes_noise_describe(ph_cmaes_noise *noise, ph_layout *layout)
{
    ph_describe_flag(layout, "noise.active", &noise->es->is_noisy);
    ph_describe_flag(layout, "noise.spoiled", &noise->is_spoiled);
    ph_describe_rows(layout, "noise.average", &noise->average, noise->es->context->box.dim, 1, 1);
    ph_describe_real(layout, "noise.span", &noise->span);
    ph_describe_real(layout, "noise.share", &noise->share);
    ph_describe_real(layout, "noise.deviation", &noise->deviation);
    ph_describe_real(layout, "noise.key", &noise->key);
    ph_describe_real(layout, "noise.samples", &noise->samples);
    ph_describe_real(layout, "noise.least_key", &noise->least_key);
    ph_describe_real(layout, "noise.improved_at", &noise->improved_at);
}

void ph_cmaes_noise_start(ph_cmaes_noise *noise, bool is_noisy)
{
    ph_cmaes *es = noise->es;
    *noise = (ph_cmaes_noise){
        .es = es, .average = noise->average, .key = PH_KEY_WORST, .least_key = PH_KEY_WORST};
    es->is_noisy = is_noisy;
    memcpy(noise->average, es->mean, es->context->box.stride * sizeof(double));
}

void ph_cmaes_noise_point(const ph_cmaes_noise *noise, double *x)
{
    const ph_cmaes *es = noise->es;
    const ph_box *box = &es->context->box;
    const double *no_step = memset(es->weighted, 0, box->stride * sizeof(double));
    es->context->kernels->sampling->fold(box, es->margin, noise->average, no_step, no_step, 1, x);
}

size_t ph_cmaes_noise_ask(ph_cmaes_noise *noise, double *points)
{
    if (!noise->es->is_noisy)
        return 0;
    for (size_t k = 0; k < PH_CMAES_REPEATS; k++)
        ph_cmaes_noise_point(noise, points + k * noise->es->context->box.stride);
    noise->is_spoiled = false;
    return PH_CMAES_REPEATS;
}

/* A mean that strays further from its average than chance explains is still on its way. */
static void follow_mean(ph_cmaes_noise *noise)
{
    const ph_cmaes *es = noise->es;
    const ph_kernels *kernels = es->context->kernels;
    const size_t n = es->context->box.dim, stride = ph_stride(n);
    double *z = memset(es->work, 0, stride * sizeof *z);
    for (size_t j = 0; j < n; j++)
        z[j] = (es->mean[j] - noise->average[j]) / (es->sigma * es->scale[j]) /
               (es->is_diagonal ? es->factor[j] : 1);
    if (!es->is_diagonal)
        ph_solve_transposed(kernels, es->factor, n, z);
    const double strayed = kernels->linear->dot(z, z, stride) * es->rates.selected / (double)n;
    noise->span = 1 + noise->span * ph_clamp(ph_tuned.noise_wander / strayed, 0, 1);
    const double weight = ph_tuned.noise_recency / (noise->span + ph_tuned.noise_recency - 1);
    kernels->linear->blend(noise->average, 1 - weight, es->mean, weight, stride);
}

static void read_repeats(ph_cmaes_noise *noise, const double *keys)
{
    const ph_cmaes *es = noise->es;
    const double a = keys[es->size], b = keys[es->size + 1];
    const double high = keys[es->order[es->size - 1 - es->size / 4]];
    if (noise->is_spoiled || !(ph_greater(a, b) < PH_KEY_INFEASIBLE))
        return;
    const double key = (a + b) / 2, deviation = fabs(a - b) / sqrt(2.0);
    const double spread = (high - keys[es->order[es->size / 4]]) / QUARTILES;
    const double rate = noise->samples > 0 ? RATE : 1;
    if (high < PH_KEY_INFEASIBLE && spread > 0)
        noise->share +=
            RATE * (ph_lesser(deviation * deviation / (spread * spread), 2) - noise->share);
    noise->deviation += rate * (1.25 * deviation - noise->deviation);
    /* Earlier values count as far as they agree with this one. */
    const double surprise = fabs(key - noise->key) / (2 * noise->deviation);
    noise->samples = PH_CMAES_REPEATS + ph_lesser(noise->samples, 2 * noise->span + 8) *
                                            (surprise < 1 ? 1 : 1 / (1 + surprise * surprise));
    noise->key = noise->samples > PH_CMAES_REPEATS * (1 + 1e-6)
                     ? noise->key + (key - noise->key) * PH_CMAES_REPEATS / noise->samples
                     : key;
}

bool ph_cmaes_noise_tell(ph_cmaes_noise *noise, const double *keys, double rival)
{
    ph_cmaes *es = noise->es;
    read_repeats(noise, keys);
    follow_mean(noise);
    const double excess = noise->share / ph_tuned.noise_share;
    if (excess > 1)
        es->sigma *= ph_exp(ph_tuned.noise_widening * ph_log(excess));
    if (noise->key < noise->least_key - ph_tuned.noise_progress * noise->deviation) {
        noise->least_key = noise->key;
        noise->improved_at = (double)es->generation;
    }
    const double idle = ((double)es->generation - noise->improved_at) * (double)es->size;
    const bool has_settled = idle > ph_tuned.noise_patience * (double)es->context->box.dim;
    return es->is_done ||
           (has_settled && rival < noise->key - ph_tuned.noise_rival * noise->deviation);
}
