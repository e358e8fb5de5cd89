#include "road/assign.h"

#include "base/parallel.h"
#include "road/equilibrium.h"

wd_status wd_assignment_init(wd_job *job, const wd_road_model *model, wd_assignment *result) {
    double started = wd_seconds();
    WD_TRY(wd_network_build(job, model, &result->network));
    WD_TRY(wd_forest_init(job, &result->network, &result->forest));
    result->flow = WD_NEW(&result->pool, double, wd_class_arc_count(&result->network));
    result->link_flow = WD_NEW(&result->pool, double, model->link_count);
    result->time = WD_NEW(&result->pool, double, model->link_count);
    result->unrouted = WD_NEW(&result->pool, bool, model->pair_count);
    result->seconds = wd_seconds() - started;
    return result->pool.failed ? wd_no_memory(job) : WD_OK;
}

static bool find_unrouted(void *context, int index, int thread) {
    wd_assignment *result = context;
    const wd_network *network = &result->network;
    const wd_origin *origin = &network->origins[index];
    const wd_tree *tree = &result->forest.bushes[index].tree;
    wd_open_bush *open = &result->forest.open[thread];
    int64_t reached = open->mark[origin->source] = ++open->stamp;
    for (int at = 0; at < tree->count; at++)
        open->mark[network->parts[origin->part].graph.head[tree->arcs[at]]] = reached;
    for (int pair = origin->first_pair; pair < origin->end_pair; pair++) {
        int sink = wd_sink(network, origin, network->model->destination[pair]);
        result->unrouted[pair] = sink < 0 || open->mark[sink] != reached;
    }
    return true;
}

wd_status wd_assign(wd_job *job, const wd_assign_options *options, const wd_warm_start *warm,
                    wd_assignment *result) {
    double started = wd_seconds();
    const wd_network *network = &result->network;
    wd_history *history = &result->history;
    result->has_routes = options->method == WD_EQUILIBRIUM;
    if (result->has_routes)
        WD_TRY(wd_solve_equilibrium(job, &result->forest, warm, &options->stop, history,
                                    result->flow));
    else
        WD_TRY(wd_solve_classic(job, &result->forest, options, history, result->flow));

    wd_sum_links(network, result->flow, result->link_flow);
    for (int link = 0; link < network->model->link_count; link++)
        result->time[link] =
            wd_delay_time(&network->model->links[link].delay, result->link_flow[link]);
    for (int part = 0; part < network->part_count; part++)
        wd_price_arcs(network, &network->parts[part], result->time, result->forest.cost);
    history->iterations[history->count - 1].objective =
        wd_objective(network, result->flow, result->link_flow);
    WD_TRY(
        wd_parallel(job, 0, network->origin_count, network->most_vertices, find_unrouted, result));
    result->seconds += wd_seconds() - started;
    return WD_OK;
}

void wd_assignment_free(wd_assignment *result) {
    wd_forest_free(&result->forest);
    wd_pool_free(&result->history.pool);
    wd_pool_free(&result->network.pool);
    wd_pool_free(&result->pool);
}
