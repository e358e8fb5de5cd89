#include "road/assign.h"

wd_status wd_assignment_init(wd_job *job, const wd_road_model *model, wd_assignment *result) {
    double started = wd_seconds();
    WD_TRY(wd_network_build(job, model, &result->network));
    WD_TRY(wd_forest_init(job, &result->network, &result->forest));
    result->flow = WD_NEW(&result->pool, double, wd_class_arc_count(&result->network));
    result->link_flow = WD_NEW(&result->pool, double, model->link_count);
    result->time = WD_NEW(&result->pool, double, model->link_count);
    result->queue = WD_NEW(&result->pool, double, model->link_count);
    result->external_cost = WD_NEW(&result->pool, double, model->link_count);
    result->seconds = wd_seconds() - started;
    return result->pool.failed ? wd_no_memory(job) : WD_OK;
}

static wd_status solve(wd_job *job, const wd_assign_options *options, const wd_warm_start *warm,
                       wd_assignment *result) {
    wd_problem problem = {&result->forest, &result->traffic, options->curves};
    bool planted = result->has_routes;
    result->has_routes = options->method == WD_EQUILIBRIUM;
    result->history.count = 0;
    result->limits = (wd_limit_outcome){.kept = true};
    if (!result->has_routes)
        return wd_solve_classic(job, &result->forest, options, &result->history, result->flow);
    WD_TRY(wd_traffic_reset(job, result->network.model, options->marginal, &result->traffic));
    WD_TRY(planted ? wd_load_again(job, problem.forest, problem.traffic)
                   : wd_load_first(job, problem.forest, problem.traffic, warm));
    WD_TRY(
        wd_solve_within_limits(job, &problem, &options->stop, &result->history, &result->limits));
    WD_TRY(wd_forest_add_total(job, problem.forest));
    wd_forest_take_total(problem.forest, result->flow);
    return WD_OK;
}

static void set_times(wd_assignment *result) {
    const wd_network *network = &result->network;
    const wd_traffic *traffic = &result->traffic;
    for (int link = 0; link < network->model->link_count; link++) {
        result->queue[link] =
            traffic->marginal ? 0 : wd_queue_delay(traffic, link, result->link_flow[link]);
        result->time[link] =
            wd_delay_time(&network->model->links[link].delay, result->link_flow[link]) +
            result->queue[link];
    }
    for (const wd_part *part = network->parts; part < network->parts + network->part_count;
         part++) {
        wd_price_arcs(network, part, traffic->marginal ? traffic->time : result->time,
                      traffic->stride, result->forest.cost);
        for (const int *link = part->links; link < part->links + part->link_count; link++)
            result->external_cost[*link] =
                traffic->marginal ? wd_external_cost(traffic, *link, part->unit) : 0;
    }
}

wd_status wd_assign(wd_job *job, const wd_assign_options *options, const wd_warm_start *warm,
                    wd_assignment *result) {
    double started = wd_seconds();
    WD_TRY(solve(job, options, warm, result));
    wd_sum_links(&result->network, result->flow, result->link_flow);
    set_times(result);
    result->history.iterations[result->history.count - 1].objective =
        wd_objective(&result->network, result->flow, result->link_flow);
    result->seconds += wd_seconds() - started;
    return WD_OK;
}

void wd_assignment_free(wd_assignment *result) {
    wd_forest_free(&result->forest);
    wd_pool_free(&result->traffic.pool);
    wd_pool_free(&result->history.pool);
    wd_pool_free(&result->network.pool);
    wd_pool_free(&result->pool);
}
