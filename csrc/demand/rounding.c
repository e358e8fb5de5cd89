/* The cells still to be rounded form a forest whose nodes are the rows and the columns. A further
 * cell joins two trees, or closes a cycle. Trips then move round the cycle, into every other cell
 * and out of the rest, until one is rounded; that leaves all sums as they were. */
#include "demand/rounding.h"

#include <math.h>

#include "base/memory.h"
#include "base/random.h"

typedef struct {
    int parent;   /* negative at a root */
    double trips; /* of the cell between the node and its parent */
} node;

typedef struct {
    int zone_count;
    double least;
    double *trips;
    node *nodes; /* the rows, then the columns */
    wd_random random;
} forest;

static double *cell_between(const forest *in, int one, int other) {
    int row = one < other ? one : other, column = one + other - row - in->zone_count;
    return &in->trips[(size_t)row * (size_t)in->zone_count + (size_t)column];
}

/* Turns the node's tree so that it hangs from the node, and gives that a parent. */
static void hang(forest *in, int at, node link) {
    while (at >= 0) {
        node old = in->nodes[at];
        in->nodes[at] = link;
        link = (node){at, old.trips};
        at = old.parent;
    }
}

/* Adds the step, and returns whether the cell is now rounded. */
static bool shift(double *trips, double step, double least) {
    *trips = step >= least - *trips ? least : *trips + step;
    return *trips <= 0 || *trips >= least;
}

/* The cell's row must be a root, and stays one. */
static void add_cell(forest *in, int row, int column, double *cell) {
    double up = in->least - *cell, down = *cell; /* how far the new cell can move */
    int at = column;
    for (; in->nodes[at].parent >= 0; at = in->nodes[at].parent) {
        double held = in->nodes[at].trips, room = in->least - held;
        bool opposes = at >= in->zone_count;
        double most_up = opposes ? held : room, most_down = opposes ? room : held;
        up = most_up < up ? most_up : up;
        down = most_down < down ? most_down : down;
    }
    if (at == row) {
        double step = wd_uniform(&in->random) * (up + down) < down ? up : -down;
        for (at = column; at != row;) {
            node *link = &in->nodes[at];
            int parent = link->parent;
            if (shift(&link->trips, at >= in->zone_count ? -step : step, in->least)) {
                *cell_between(in, at, parent) = link->trips;
                link->parent = -1;
            }
            at = parent;
        }
        if (shift(cell, step, in->least))
            return;
    }
    hang(in, column, (node){row, *cell});
}

static wd_status round_rows(wd_job *job, forest *in) {
    int count = in->zone_count;
    for (int at = 0; at < 2 * count; at++)
        in->nodes[at].parent = -1;
    for (int row = 0; row < count; row++) {
        WD_TRY(wd_progress(job, (double)row / count));
        for (int column = count; column < 2 * count; column++) {
            double *cell = cell_between(in, row, column);
            if (*cell > 0 && *cell < in->least)
                add_cell(in, row, column, cell);
        }
    }
    for (int at = 0; at < 2 * count; at++)
        if (in->nodes[at].parent >= 0)
            *cell_between(in, at, in->nodes[at].parent) = in->nodes[at].trips;
    return WD_OK;
}

wd_status wd_round_small_cells(wd_job *job, int zone_count, double least, double *trips) {
    wd_pool pool = {0};
    forest in = {zone_count, least, .nodes = WD_NEW(&pool, node, 2 * zone_count)};
    in.trips = trips;
    wd_status status = pool.failed ? wd_no_memory(job) : round_rows(job, &in);
    wd_pool_free(&pool);
    return status;
}
