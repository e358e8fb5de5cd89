#include "road/start.h"

#include <math.h>
#include <string.h>

#include "base/parallel.h"

/* Origins are loaded so many at a time, each batch on the costs that the earlier ones left. */
enum {
    BATCH = 16
};

typedef struct {
    wd_old_flows old;
    int *tree_arcs; /* [vertex] */
    int *main_arc;  /* [vertex] the old arc into it that joins the tree; -1 if it has none */
    bool *left;     /* [vertex] an old arc out of it has been accepted */
    double *weight; /* [vertex] of the old arcs into it that are yet to be loaded */
} replanter;

typedef struct {
    wd_forest *forest;
    const wd_warm_start *warm;
    replanter *replanters; /* [thread] */
    int *order;            /* [origin] as they are loaded; each stays within its part's range */
} loader;

/* Keeps the old arcs that can be reached and are not barred. Refusing an arc into a vertex that has
 * been left rules cycles out. Returns the tree of each vertex's first arc. */
static wd_tree accept_old_arcs(replanter *work, const wd_graph *graph, const double *cost,
                               int source) {
    size_t vertices = (size_t)graph->vertex_count;
    memset(work->main_arc, -1, vertices * sizeof *work->main_arc);
    memset(work->left, 0, vertices * sizeof *work->left);
    memset(work->weight, 0, vertices * sizeof *work->weight);
    work->left[source] = true;
    wd_tree tree = {.source = source, .arcs = work->tree_arcs};
    wd_old_flows *old = &work->old;
    int kept = 0;
    for (int at = 0; at < old->count; at++) {
        int arc = old->arcs[at], tail = graph->tail[arc], head = graph->head[arc];
        bool reached = tail == source || work->main_arc[tail] >= 0;
        if (!reached || work->left[head] || cost[arc] == INFINITY)
            continue;
        work->left[tail] = true;
        work->weight[head] += old->weights[at];
        if (work->main_arc[head] < 0)
            tree.arcs[tree.count++] = work->main_arc[head] = arc;
        old->arcs[kept] = arc;
        old->weights[kept++] = old->weights[at];
    }
    old->count = kept;
    return tree;
}

static bool replant(replanter *work, wd_open_bush *open, wd_bush *bush, const wd_origin *origin,
                    const wd_tree *shortest, const double *cost) {
    const wd_graph *graph = &open->network->parts[origin->part].graph;
    wd_tree tree = accept_old_arcs(work, graph, cost, origin->source);
    int old_tree_count = tree.count, chord_count = 0;
    for (int at = 0; at < shortest->count; at++)
        if (work->main_arc[graph->head[shortest->arcs[at]]] < 0)
            tree.arcs[tree.count++] = shortest->arcs[at];

    wd_units *load = open->tree_flow;
    wd_place_trips(open->network, origin, load);
    for (int at = tree.count - 1; at >= old_tree_count; at--)
        load[graph->tail[tree.arcs[at]]] += load[graph->head[tree.arcs[at]]];
    /* A vertex's main arc comes last on the way back, and takes what rounding has left. */
    for (int at = work->old.count - 1; at >= 0; at--) {
        int arc = work->old.arcs[at], head = graph->head[arc];
        wd_units flow = load[head];
        if (arc != work->main_arc[head]) {
            double weight = work->old.weights[at];
            wd_units share = llrint((double)flow * weight / fmax(work->weight[head], weight));
            flow = share < flow ? share : flow;
            work->weight[head] -= weight;
            open->arcs[chord_count] = arc;
            open->flows[chord_count++] = flow;
        }
        load[head] -= flow;
        load[graph->tail[arc]] += flow;
    }
    return wd_bush_plant(bush, origin, &tree, chord_count, open->arcs, open->flows);
}

static bool load_origin(void *context, int item, int thread) {
    const loader *load = context;
    wd_forest *forest = load->forest;
    int index = load->order[item];
    const wd_origin *origin = &forest->network->origins[index];
    if (!wd_has_trips(origin))
        return true;
    wd_bush *bush = &forest->bushes[index];
    wd_open_bush *open = &forest->open[thread];
    size_t row = wd_origin_arcs(forest->network, origin);
    wd_tree tree = wd_forest_search(forest, index, thread);
    if (load->warm) {
        replanter *work = &load->replanters[thread];
        load->warm->recall(load->warm->memory, origin, &work->old);
        if (!replant(work, open, bush, origin, &tree, forest->cost + row))
            return false;
    } else if (!wd_bush_plant(bush, origin, &tree, 0, NULL, NULL)) {
        return false;
    }
    wd_bush_open(open, bush);
    wd_bush_add_flows(open, forest->total + row);
    return true;
}

/* Neighbouring zones would pile onto the same roads within a batch, so a batch takes origins from
 * all over the list. */
static void spread_origins(const wd_part *part, int *order) {
    int count = part->end_origin - part->first_origin, batches = (count + BATCH - 1) / BATCH;
    order += part->first_origin;
    for (int batch = 0; batch < batches; batch++)
        for (int at = batch; at < count; at += batches)
            *order++ = part->first_origin + at;
}

static void add_total(wd_forest *forest, const wd_part *part, wd_traffic *traffic) {
    const wd_network *network = forest->network;
    for (int class = 0; class < network->model->class_count; class ++) {
        wd_units *total = forest->total + wd_class_arcs(network, part, class);
        for (int arc = 0; arc < part->graph.arc_count; arc++) {
            if (total[arc] != 0)
                wd_add_traffic(traffic, class, network->arc_link[part->first_arc + arc], total[arc],
                               part->unit);
            total[arc] = 0;
        }
    }
}

static wd_status load_parts(wd_job *job, loader *load, wd_traffic *traffic) {
    wd_forest *forest = load->forest;
    const wd_network *network = forest->network;
    for (const wd_part *part = network->parts; part < network->parts + network->part_count;
         part++) {
        spread_origins(part, load->order);
        for (int first = part->first_origin; first < part->end_origin; first += BATCH) {
            int end = first + BATCH < part->end_origin ? first + BATCH : part->end_origin;
            wd_price_arcs(network, part, traffic->time, traffic->stride, forest->cost);
            WD_TRY(wd_parallel(job, first, end, part->graph.arc_count, load_origin, load));
            add_total(forest, part, traffic);
        }
    }
    return WD_OK;
}

wd_status wd_load_first(wd_job *job, wd_forest *forest, wd_traffic *traffic,
                        const wd_warm_start *warm) {
    int vertices = forest->network->most_vertices, arcs = forest->network->most_arcs;
    wd_pool pool = {0};
    loader load = {forest, warm, WD_NEW(&pool, replanter, forest->thread_count),
                   WD_NEW(&pool, int, forest->network->origin_count)};
    for (int thread = 0; warm && load.replanters && thread < forest->thread_count; thread++)
        load.replanters[thread] =
            (replanter){.old = {0, WD_NEW(&pool, int, arcs), WD_NEW(&pool, double, arcs)},
                        .tree_arcs = WD_NEW(&pool, int, vertices),
                        .main_arc = WD_NEW(&pool, int, vertices),
                        .left = WD_NEW(&pool, bool, vertices),
                        .weight = WD_NEW(&pool, double, vertices)};
    wd_status status = pool.failed ? wd_no_memory(job) : load_parts(job, &load, traffic);
    wd_pool_free(&pool);
    return status;
}

wd_status wd_load_again(wd_job *job, wd_forest *forest, wd_traffic *traffic) {
    WD_TRY(wd_forest_add_total(job, forest));
    for (int part = 0; part < forest->network->part_count; part++)
        add_total(forest, &forest->network->parts[part], traffic);
    return WD_OK;
}
