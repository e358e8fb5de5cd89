#include "road/proportions.h"

#include <string.h>

#include "base/logit.h"
#include "road/skeleton.h"

/* Misses are shares of a link's flow. The goal is the gap, within these bounds. */
static const double FINEST_GOAL = 1e-10, COARSEST_GOAL = 1e-5;
static const double NOTABLE_MISS = 1e-3;

/* A miss on a nearly empty link is set against this share of the largest flow instead. */
static const double LEAST_FLOW_SHARE = 1e-2;

enum {
    MOST_IDLE_STEPS = 12, /* in a row that do not halve the miss */
    MOST_CONJUGATE_STEPS = 500
};

/* The unknowns are the links on the skeleton. Vectors over them are [unknown]. */
typedef struct {
    const wd_skeleton *skeleton;
    int count;
    int *link;    /* [unknown] */
    int *unknown; /* [place in skeleton->links] */
    double *log_weight, *target, *miss, *scale, *spread;
    double *step, *residual, *direction, *product, *trial;
    double *share, *flow;         /* [edge] */
    double *potential, *load;     /* [joint] */
    double *stretch_sum, *amount; /* [stretch] */
} fit;

static void sum_over_stretches(fit *work, const double *values) {
    const wd_skeleton *skeleton = work->skeleton;
    for (int stretch = 0; stretch < skeleton->stretches.count; stretch++) {
        double sum = 0;
        for (int at = skeleton->first_link[stretch]; at < skeleton->first_link[stretch + 1]; at++)
            sum += values[work->unknown[at]];
        work->stretch_sum[stretch] = sum;
        work->amount[stretch] = 0;
    }
}

static void spread_over_links(const fit *work, const double *amount, double *values) {
    const wd_skeleton *skeleton = work->skeleton;
    memset(values, 0, (size_t)work->count * sizeof *values);
    for (int stretch = 0; stretch < skeleton->stretches.count; stretch++)
        for (int at = skeleton->first_link[stretch]; at < skeleton->first_link[stretch + 1]; at++)
            values[work->unknown[at]] += amount[stretch];
}

/* Loads the skeleton at these weights, and sets the miss. */
static void load(fit *work, const double *log_weight) {
    const wd_skeleton *skeleton = work->skeleton;
    const wd_edge *edges = skeleton->edges;
    sum_over_stretches(work, log_weight);
    for (int first = 0, end; first < skeleton->edge_count; first = end) {
        for (end = first; end < skeleton->edge_count && edges[end].to == edges[first].to; end++)
            work->share[end] =
                work->potential[edges[end].from] + work->stretch_sum[edges[end].stretch];
        work->potential[edges[first].to] = wd_logs_to_shares(work->share + first, end - first);
    }
    memcpy(work->load, skeleton->ending, (size_t)skeleton->joint_count * sizeof *work->load);
    for (int at = skeleton->edge_count - 1; at >= 0; at--) {
        double flow = work->flow[at] = work->load[edges[at].to] * work->share[at];
        work->load[edges[at].from] += flow;
        work->amount[edges[at].stretch] += flow;
    }
    spread_over_links(work, work->amount, work->miss);
    for (int at = 0; at < work->count; at++)
        work->miss[at] -= work->target[at];
}

/* The Hessian times a vector: how the flows of the last loading answer that change of weights. */
static void differentiate(fit *work, const double *change, double *answer) {
    const wd_skeleton *skeleton = work->skeleton;
    const wd_edge *edges = skeleton->edges;
    double *potential = work->potential, *load = work->load;
    sum_over_stretches(work, change);
    memset(potential, 0, (size_t)skeleton->joint_count * sizeof *potential);
    memset(load, 0, (size_t)skeleton->joint_count * sizeof *load);
    for (int at = 0; at < skeleton->edge_count; at++)
        potential[edges[at].to] +=
            work->share[at] * (potential[edges[at].from] + work->stretch_sum[edges[at].stretch]);
    for (int at = skeleton->edge_count - 1; at >= 0; at--) {
        wd_edge edge = edges[at];
        double gain = potential[edge.from] + work->stretch_sum[edge.stretch] - potential[edge.to];
        double flow = load[edge.to] * work->share[at] + work->flow[at] * gain;
        load[edge.from] += flow;
        work->amount[edge.stretch] += flow;
    }
    spread_over_links(work, work->amount, answer);
}

static double dot(const fit *work, const double *a, const double *b) {
    double sum = 0;
    for (int at = 0; at < work->count; at++)
        sum += a[at] * b[at];
    return sum;
}

static double worst_miss(const fit *work) {
    double worst = 0;
    for (int at = 0; at < work->count; at++)
        worst = fmax(worst, fabs(work->miss[at]) / work->scale[at]);
    return worst;
}

static double weighted_norm(const fit *work) {
    double sum = 0;
    for (int at = 0; at < work->count; at++)
        sum += work->residual[at] * work->residual[at] / work->spread[at];
    return sum;
}

/* Newton's step, damped because many weightings give the same routes. A link's flow bounds its
 * entry on the Hessian's diagonal, and stands in for it. */
static wd_status find_step(wd_job *job, fit *work, double damping) {
    for (int at = 0; at < work->count; at++) {
        work->spread[at] = work->target[at] + fmax(0, work->miss[at]) + 1e-9 * work->scale[at];
        work->residual[at] = -work->miss[at];
        work->step[at] = work->direction[at] = 0;
    }
    double norm = weighted_norm(work), enough = 1e-2 * norm, last_norm = norm;
    for (int round = 0; round < MOST_CONJUGATE_STEPS && norm > enough; round++) {
        WD_TRY(wd_check_cancel(job));
        for (int at = 0; at < work->count; at++)
            work->direction[at] =
                work->residual[at] / work->spread[at] + norm / last_norm * work->direction[at];
        differentiate(work, work->direction, work->product);
        for (int at = 0; at < work->count; at++)
            work->product[at] += damping * work->spread[at] * work->direction[at];
        double curvature = dot(work, work->direction, work->product);
        if (!(curvature > 0))
            break;
        for (int at = 0; at < work->count; at++) {
            work->step[at] += norm / curvature * work->direction[at];
            work->residual[at] -= norm / curvature * work->product[at];
        }
        last_norm = norm;
        norm = weighted_norm(work);
    }
    return WD_OK;
}

/* Shortens the step until the dual no longer rises steeply at its end, and returns its length. */
static double take_step(fit *work) {
    double descent = dot(work, work->miss, work->step), length = 1;
    for (int round = 0; round < 30; round++, length /= 2) {
        for (int at = 0; at < work->count; at++)
            work->trial[at] = work->log_weight[at] + length * work->step[at];
        load(work, work->trial);
        if (dot(work, work->miss, work->step) <= -0.3 * descent)
            break;
    }
    memcpy(work->log_weight, work->trial, (size_t)work->count * sizeof *work->trial);
    return length;
}

static wd_status solve(wd_job *job, fit *work, double goal) {
    load(work, work->log_weight);
    double damping = 1e-2, best = worst_miss(work);
    for (int idle = 0; idle < MOST_IDLE_STEPS && best > goal; idle++) {
        WD_TRY(find_step(job, work, damping));
        double length = take_step(work);
        damping = length == 1 ? fmax(damping / 4, 1e-14) : fmin(damping / length, 1);
        double miss = worst_miss(work);
        if (miss <= fmax(best / 2, goal)) {
            best = miss;
            idle = -1;
        }
    }
    return WD_OK;
}

/* unknown_of[link] is an unknown plus 1, or 0; a link belongs to one part only. */
static bool prepare(fit *work, wd_pool *pool, const wd_routes *routes, int *unknown_of) {
    const wd_skeleton *skeleton = work->skeleton;
    int places = skeleton->first_link[skeleton->stretches.count];
    work->unknown = WD_NEW(pool, int, places);
    work->link = WD_NEW(pool, int, places);
    for (int at = 0; !pool->failed && at < places; at++) {
        int link = skeleton->links[at];
        if (unknown_of[link] == 0) {
            work->link[work->count++] = link;
            unknown_of[link] = work->count;
        }
        work->unknown[at] = unknown_of[link] - 1;
    }
    double **vectors[] = {&work->log_weight, &work->target, &work->miss,     &work->scale,
                          &work->spread,     &work->step,   &work->residual, &work->direction,
                          &work->product,    &work->trial};
    for (size_t at = 0; at < sizeof vectors / sizeof *vectors; at++)
        *vectors[at] = WD_NEW(pool, double, work->count);
    work->share = WD_NEW(pool, double, skeleton->edge_count);
    work->flow = WD_NEW(pool, double, skeleton->edge_count);
    work->potential = WD_NEW(pool, double, skeleton->joint_count);
    work->load = WD_NEW(pool, double, skeleton->joint_count);
    work->stretch_sum = WD_NEW(pool, double, skeleton->stretches.count);
    work->amount = WD_NEW(pool, double, skeleton->stretches.count);
    if (pool->failed)
        return false;
    spread_over_links(work, skeleton->flow, work->target);
    const double *link_flow = routes->assignment->link_flow;
    double largest = 1e-100;
    for (int at = 0; at < work->count; at++)
        largest = fmax(largest, link_flow[work->link[at]]);
    for (int at = 0; at < work->count; at++) {
        work->log_weight[at] = routes->log_weight[work->link[at]];
        work->scale[at] = fmax(link_flow[work->link[at]], LEAST_FLOW_SHARE * largest);
    }
    return true;
}

static wd_status fit_part(wd_job *job, wd_routes *routes, const wd_skeleton *skeleton,
                          int *unknown_of, double *worst) {
    wd_pool pool = {0};
    fit work = {.skeleton = skeleton};
    double goal = fmin(fmax(wd_last_iteration(routes->assignment).gap, FINEST_GOAL), COARSEST_GOAL);
    wd_status status =
        prepare(&work, &pool, routes, unknown_of) ? solve(job, &work, goal) : wd_no_memory(job);
    if (status == WD_OK) {
        *worst = fmax(*worst, worst_miss(&work));
        for (int at = 0; at < work.count; at++)
            routes->log_weight[work.link[at]] = work.log_weight[at];
    }
    wd_pool_free(&pool);
    return status;
}

wd_status wd_routes_find(wd_job *job, wd_assignment *assignment, wd_routes *routes) {
    const wd_network *network = &assignment->network;
    WD_TRY(wd_routes_init(job, assignment, routes));
    int *unknown_of = WD_NEW(&routes->pool, int, network->model->link_count);
    wd_status status = unknown_of ? WD_OK : wd_no_memory(job);
    double worst = 0;
    for (int part = 0; assignment->has_routes && status == WD_OK && part < network->part_count;
         part++) {
        wd_skeleton skeleton = {0};
        status = wd_skeleton_build(job, routes, &network->parts[part], &skeleton);
        if (status == WD_OK && skeleton.edge_count > 0)
            status = fit_part(job, routes, &skeleton, unknown_of, &worst);
        wd_skeleton_free(&skeleton);
    }
    if (worst > NOTABLE_MISS)
        wd_warn(job,
                "The routes behind skims, class flows and selected links match the link flows to "
                "within %.2g %% only. A smaller GAP may help.",
                100 * worst);
    return status;
}
