#include "road/forest.h"

#include "base/parallel.h"

wd_status wd_forest_init(wd_job *job, const wd_network *network, wd_forest *forest) {
    wd_pool *pool = &forest->pool;
    size_t size = wd_class_arc_count(network);
    forest->network = network;
    forest->thread_count = wd_threads(job);
    forest->bushes = WD_NEW(pool, wd_bush, network->origin_count);
    forest->open = WD_NEW(pool, wd_open_bush, forest->thread_count);
    forest->cost = WD_NEW(pool, double, size);
    forest->total = WD_NEW(pool, wd_units, size);
    forest->pair_cost = WD_NEW(pool, double, network->model->pair_count);
    for (int thread = 0; forest->open && thread < forest->thread_count; thread++)
        forest->open[thread] = wd_open_bush_new(pool, network);
    return pool->failed ? wd_no_memory(job) : WD_OK;
}

void wd_forest_free(wd_forest *forest) {
    for (int origin = 0; forest->bushes && origin < forest->network->origin_count; origin++)
        wd_pool_free(&forest->bushes[origin].pool);
    wd_pool_free(&forest->pool);
}

wd_tree wd_forest_search(wd_forest *forest, int origin, int thread) {
    const wd_network *network = forest->network;
    const wd_origin *from = &network->origins[origin];
    wd_open_bush *open = &forest->open[thread];
    wd_tree tree = {.source = from->source, .arcs = open->vertices};
    wd_find_tree(&open->paths, &network->parts[from->part].graph,
                 forest->cost + wd_origin_arcs(network, from), &tree);
    return tree;
}

static bool add_origin_flows(void *context, int index, int thread) {
    wd_forest *forest = context;
    wd_bush *bush = &forest->bushes[index];
    if (bush->origin) {
        wd_bush_open(&forest->open[thread], bush);
        wd_bush_add_flows(&forest->open[thread],
                          forest->total + wd_origin_arcs(forest->network, bush->origin));
    }
    return true;
}

wd_status wd_forest_add_total(wd_job *job, wd_forest *forest) {
    return wd_parallel(job, 0, forest->network->origin_count, forest->network->most_vertices,
                       add_origin_flows, forest);
}

void wd_forest_take_total(wd_forest *forest, double *flow) {
    const wd_network *network = forest->network;
    for (int index = 0; index < network->part_count; index++) {
        const wd_part *part = &network->parts[index];
        for (int class = 0; class < network->model->class_count; class ++) {
            size_t first = wd_class_arcs(network, part, class);
            for (size_t at = first; at < first + (size_t)part->graph.arc_count; at++) {
                flow[at] = (double)forest->total[at] * part->unit;
                forest->total[at] = 0;
            }
        }
    }
}
