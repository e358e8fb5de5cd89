#include "formats/gtfs_shapes.h"

#include <math.h>

#include "base/memory.h"

/* The cost of a unit of shape between the first and the last stop. Of two fits that are as close,
 * the shorter wins. */
static const double LENGTH_COST = 1e-3;

enum {
    SHARES_EDGE = 1, /* with the stop before */
    BEST_SO_FAR = 2  /* no earlier edge is as cheap for this stop */
};

typedef struct {
    const wd_point *shape, *stops;
    int edge_count, stop_count;
    double *along;        /* [point] distance from the shape's start */
    double *cost;         /* [edge] of the stops so far, with the last on this edge */
    double *share;        /* [edge] how far along the edge that stop is */
    unsigned char *marks; /* [stop][edge] */
} fit;

static double nearest_share(const wd_point *edge, wd_point stop) {
    double dx = edge[1].x - edge[0].x, dy = edge[1].y - edge[0].y;
    double dot = (stop.x - edge[0].x) * dx + (stop.y - edge[0].y) * dy, square = dx * dx + dy * dy;
    return dot <= 0 ? 0 : dot >= square ? 1 : dot / square;
}

static double cost_at(const fit *work, int stop, int edge, double share) {
    const wd_point *ends = work->shape + edge;
    double dx = ends[0].x + share * (ends[1].x - ends[0].x) - work->stops[stop].x;
    double dy = ends[0].y + share * (ends[1].y - ends[0].y) - work->stops[stop].y;
    double along = work->along[edge] + share * (work->along[edge + 1] - work->along[edge]);
    int sign = (stop == work->stop_count - 1) - (stop == 0);
    return sqrt(dx * dx + dy * dy) + sign * LENGTH_COST * along;
}

static void add_stop(fit *work, int stop) {
    unsigned char *marks = work->marks + (size_t)stop * (size_t)work->edge_count;
    double earlier = stop == 0 ? 0 : INFINITY, best = INFINITY;
    for (int edge = 0; edge < work->edge_count; edge++) {
        double share = nearest_share(work->shape + edge, work->stops[stop]);
        double own = cost_at(work, stop, edge, share), cost = earlier + own;
        if (stop > 0 && work->cost[edge] < earlier) {
            earlier = work->cost[edge];
            double later = fmax(share, work->share[edge]);
            double shared = earlier + (later > share ? cost_at(work, stop, edge, later) : own);
            if (shared < cost) {
                cost = shared;
                share = later;
                marks[edge] |= SHARES_EDGE;
            }
        }
        work->cost[edge] = cost;
        work->share[edge] = share;
        if (cost < best) {
            best = cost;
            marks[edge] |= BEST_SO_FAR;
        }
    }
}

static void trace_back(const fit *work, double *place) {
    int edge = work->edge_count;
    bool stays = false;
    for (int stop = work->stop_count - 1; stop >= 0; stop--) {
        const unsigned char *marks = work->marks + (size_t)stop * (size_t)work->edge_count;
        while (!stays && edge > 0)
            stays = marks[--edge] & BEST_SO_FAR;
        place[stop] = edge + nearest_share(work->shape + edge, work->stops[stop]);
        stays = marks[edge] & SHARES_EDGE;
    }
    for (int stop = 1; stop < work->stop_count; stop++)
        place[stop] = fmax(place[stop], place[stop - 1]);
}

static wd_status solve(wd_job *job, fit *work, double *place) {
    for (int edge = 0; edge < work->edge_count; edge++) {
        double dx = work->shape[edge + 1].x - work->shape[edge].x;
        double dy = work->shape[edge + 1].y - work->shape[edge].y;
        work->along[edge + 1] = work->along[edge] + sqrt(dx * dx + dy * dy);
    }
    for (int stop = 0; stop < work->stop_count; stop++) {
        WD_TRY(wd_check_cancel(job));
        add_stop(work, stop);
    }
    trace_back(work, place);
    return WD_OK;
}

wd_status wd_place_stops(wd_job *job, const wd_point *shape, int point_count, const wd_point *stops,
                         int stop_count, double *place) {
    if ((double)point_count * stop_count > WD_GTFS_MAX_STOPS_BY_POINTS)
        return wd_fail(job, WD_BAD_INPUT,
                       "A trip has %d stops and a shape of %d points; their product may be at most "
                       "%d. Simplify the shape.",
                       stop_count, point_count, WD_GTFS_MAX_STOPS_BY_POINTS);
    wd_pool pool = {0};
    fit work = {shape, stops, point_count - 1, stop_count, NULL, NULL, NULL, NULL};
    work.along = WD_NEW(&pool, double, point_count);
    work.cost = WD_NEW(&pool, double, point_count);
    work.share = WD_NEW(&pool, double, point_count);
    work.marks = wd_pool_new(&pool, (size_t)stop_count, (size_t)point_count);
    wd_status status = pool.failed ? wd_no_memory(job) : solve(job, &work, place);
    wd_pool_free(&pool);
    return status;
}
