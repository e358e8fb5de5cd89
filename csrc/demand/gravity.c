#include "demand/gravity.h"

#include <math.h>

#include "base/memory.h"
#include "base/parallel.h"

/* Rows are summed in blocks of a fixed size, so that threads cannot change a sum's order. */
enum {
    BLOCK = 32
};

/* Smaller weights become 0, which keeps their products clear of slow subnormal numbers. */
static const double LEAST_LOG_WEIGHT = -500;

typedef struct {
    int zone_count;
    const double *costs;
    wd_deterrence deterrence;
    double *weights;
    double *column_top; /* [destination] the largest log weight */
} weighing;

static bool take_logs(void *context, int origin, int thread) {
    (void)thread;
    const weighing *in = context;
    const double *costs = in->costs + (size_t)origin * (size_t)in->zone_count;
    double *logs = in->weights + (size_t)origin * (size_t)in->zone_count, top = -INFINITY;
    double alpha = in->deterrence.alpha, beta = in->deterrence.beta;
    for (int to = 0; to < in->zone_count; to++) {
        double cost = costs[to];
        logs[to] = isnan(cost) ? -INFINITY : -beta * cost - (alpha != 0 ? alpha * log(cost) : 0);
        top = logs[to] > top ? logs[to] : top;
    }
    for (int to = 0; to < in->zone_count && isfinite(top); to++)
        logs[to] -= top;
    return true;
}

static bool undo_logs(void *context, int origin, int thread) {
    (void)thread;
    const weighing *in = context;
    double *row = in->weights + (size_t)origin * (size_t)in->zone_count;
    for (int to = 0; to < in->zone_count; to++) {
        double log_weight = row[to] - in->column_top[to];
        row[to] = log_weight > LEAST_LOG_WEIGHT ? exp(log_weight) : 0;
    }
    return true;
}

static void find_column_tops(const weighing *in) {
    for (int origin = 0; origin < in->zone_count; origin++) {
        const double *logs = in->weights + (size_t)origin * (size_t)in->zone_count;
        for (int to = 0; to < in->zone_count; to++)
            if (origin == 0 || logs[to] > in->column_top[to])
                in->column_top[to] = logs[to];
    }
}

wd_status wd_gravity_weights(wd_job *job, int zone_count, const double *costs,
                             wd_deterrence deterrence, bool scale_columns, double *weights) {
    wd_pool pool = {0};
    weighing in = {zone_count, costs, deterrence, NULL, WD_NEW(&pool, double, zone_count)};
    in.weights = weights;
    if (pool.failed)
        return wd_no_memory(job);
    wd_status status = wd_parallel(job, 0, zone_count, zone_count, take_logs, &in);
    if (status == WD_OK && scale_columns)
        find_column_tops(&in);
    if (status == WD_OK)
        status = wd_parallel(job, 0, zone_count, zone_count, undo_logs, &in);
    wd_pool_free(&pool);
    return status;
}

typedef struct {
    const wd_spread *spread;
    double *reach; /* [origin] */
    double *cells; /* [block or origin][destination] */
} spreading;

/* Adds the origin's trips to sums[destination], and returns its reach. */
static double spread_row(const wd_spread *spread, int origin, double *restrict sums) {
    int count = spread->zone_count, to = 0;
    const double *weights = spread->weights + (size_t)origin * (size_t)count, *pull = spread->pull;
    double parts[4] = {0}; /* separate sums, which the processor can add side by side */
    for (; to + 4 <= count; to += 4)
        for (int part = 0; part < 4; part++)
            parts[part] += weights[to + part] * pull[to + part];
    for (; to < count; to++)
        parts[0] += weights[to] * pull[to];
    double reach = (parts[0] + parts[1]) + (parts[2] + parts[3]);
    double factor = reach > 0 ? spread->productions[origin] / reach : 0;
    for (to = 0; to < count; to++)
        sums[to] += factor * (weights[to] * pull[to]);
    return reach;
}

static bool sum_block(void *context, int block, int thread) {
    (void)thread;
    const spreading *in = context;
    int count = in->spread->zone_count;
    for (int origin = block * BLOCK; origin < (block + 1) * BLOCK && origin < count; origin++)
        in->reach[origin] =
            spread_row(in->spread, origin, in->cells + (size_t)block * (size_t)count);
    return true;
}

wd_status wd_spread_sums(wd_job *job, const wd_spread *spread, double *reach, double *arrivals) {
    int count = spread->zone_count, block_count = (count + BLOCK - 1) / BLOCK;
    wd_pool pool = {0};
    spreading in = {spread, NULL, WD_NEW(&pool, double, (size_t)block_count *(size_t)count)};
    in.reach = reach;
    if (pool.failed)
        return wd_no_memory(job);
    wd_status status = wd_parallel(job, 0, block_count, count, sum_block, &in);
    for (int to = 0; to < count; to++)
        arrivals[to] = 0;
    for (int block = 0; block < block_count; block++)
        for (int to = 0; to < count; to++)
            arrivals[to] += in.cells[(size_t)block * (size_t)count + (size_t)to];
    wd_pool_free(&pool);
    return status;
}

static bool fill_row(void *context, int origin, int thread) {
    (void)thread;
    const spreading *in = context;
    double *row = in->cells + (size_t)origin * (size_t)in->spread->zone_count;
    for (int to = 0; to < in->spread->zone_count; to++)
        row[to] = 0;
    spread_row(in->spread, origin, row);
    return true;
}

wd_status wd_spread_trips(wd_job *job, const wd_spread *spread, double *trips) {
    spreading in = {.spread = spread};
    in.cells = trips;
    return wd_parallel(job, 0, spread->zone_count, spread->zone_count, fill_row, &in);
}
