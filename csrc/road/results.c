#include "road/results.h"

#include <stdio.h>

#include "base/faults.h"

/* A table of so many rows with these columns, or NULL. The integers come first. */
static wd_table *new_table(const char *name, int row_count, const char *const *fields,
                           int integer_count) {
    wd_table *table = wd_table_new(name, row_count);
    for (int at = 0; table && fields[at]; at++)
        wd_table_add(table, fields[at], at < integer_count ? WD_INTEGER : WD_REAL);
    if (table && !table->pool.failed)
        return table;
    wd_table_free(table);
    return NULL;
}

/* Sets the row's first cells. */
static void set_row(wd_table *table, int row, const double *values, int count) {
    for (int at = 0; at < count; at++) {
        if (table->columns[at]->kind == WD_INTEGER)
            wd_set_integer(table->columns[at], row, (int64_t)values[at]);
        else
            wd_set_real(table->columns[at], row, values[at]);
    }
}

#define SET_ROW(table, row, ...)                                                                   \
    set_row(table, row, (double[]){__VA_ARGS__}, sizeof(double[]){__VA_ARGS__} / sizeof(double))

wd_status wd_model_link_table(wd_job *job, const wd_road_model *model, wd_table **table) {
    static const char *const fields[] = {"row",       "backward", "varies",  "length",   "toll",
                                         "free_time", "capacity", "preload", "max_flow", NULL};
    wd_table *made = new_table("links", model->link_count, fields, 3);
    for (int index = 0; made && index < model->link_count; index++) {
        const wd_link *link = &model->links[index];
        SET_ROW(made, index, link->row, link->backward, !wd_delay_is_constant(&link->delay),
                link->length, link->toll, link->delay.free_time, link->delay.capacity,
                link->delay.preload, link->max_flow);
    }
    return wd_table_finish(job, made, table);
}

wd_status wd_model_pair_table(wd_job *job, const wd_road_model *model, wd_table **table) {
    static const char *const fields[] = {"class", "origin", "destination", "trips", NULL};
    wd_table *made = new_table("pairs", model->pair_count, fields, 3);
    for (int class = 0, index = 0; made && class < model->class_count; class ++)
        for (int zone = 0; zone < model->zone_count; zone++, index++)
            for (int pair = model->first_pair[index]; pair < model->first_pair[index + 1]; pair++)
                SET_ROW(made, pair, class, zone, model->destination[pair], model->trips[pair]);
    return wd_table_finish(job, made, table);
}

wd_status wd_model_class_table(wd_job *job, const wd_road_model *model, wd_table **table) {
    static const char *const fields[] = {"vot", "pce", "toll_mult", NULL};
    wd_table *made = new_table("classes", model->class_count, fields, 0);
    for (int row = 0; made && row < model->class_count; row++)
        SET_ROW(made, row, model->classes[row].value_of_time, model->classes[row].pce,
                model->classes[row].toll_factor);
    return wd_table_finish(job, made, table);
}

wd_status wd_history_table(wd_job *job, const wd_history *history, wd_table **table) {
    static const char *const fields[] = {"iteration", "gap", "objective", "demand_gap", NULL};
    wd_table *made = new_table("convergence", history->count, fields, 1);
    for (int row = 0; made && row < history->count; row++)
        SET_ROW(made, row, row + 1, history->iterations[row].gap,
                history->iterations[row].objective, history->iterations[row].demand_gap);
    return wd_table_finish(job, made, table);
}

enum {
    FLOW,
    PCE,
    TIME,
    SLOPE,
    COST,
    TURN_TIME,
    REVENUE,
    QUEUE,
    EXTERNAL,
    FIRST_CLASS
};

static void add_class(wd_table *table, const wd_assignment *assignment, int class) {
    const wd_network *network = &assignment->network;
    char name[16];
    snprintf(name, sizeof name, "%d", class);
    wd_column *column = wd_table_add(table, name, WD_REAL);
    const double *flow = assignment->flow + (size_t) class * (size_t)network->arc_count;
    for (int link = 0; column && link < table->row_count; link++)
        wd_set_real(column, link, 0);
    for (int arc = 0; column && arc < network->arc_count; arc++) {
        double vehicles = flow[arc] / network->model->classes[class].pce;
        column->reals[network->arc_link[arc]] += vehicles;
        table->columns[TURN_TIME]->reals[network->arc_link[arc]] +=
            vehicles * network->arc_penalty[arc];
    }
}

static void set_load(wd_table *table, const wd_assignment *assignment, int index) {
    const wd_road_model *model = assignment->network.model;
    const wd_link *link = &model->links[index];
    double flow = 0, paid = 0, revenue = 0, allowed = 0, offered = 0, slope;
    for (int at = 0; at < model->class_count; at++) {
        const wd_road_class *class = &model->classes[at];
        double vehicles = table->columns[FIRST_CLASS + at]->reals[index];
        if (class->barred && class->barred[index])
            continue;
        flow += vehicles;
        paid += vehicles * wd_link_fixed_cost(link, class);
        revenue += vehicles * link->toll * class->toll_factor;
        offered += wd_link_fixed_cost(link, class);
        allowed++;
    }
    double time = wd_delay_time_and_slope(&link->delay, assignment->link_flow[index], &slope);
    double fixed = flow > 0 && allowed > 1 ? paid / flow : allowed > 0 ? offered / allowed : NAN;
    SET_ROW(table, index, flow, assignment->link_flow[index], time, slope,
            assignment->time[index] + fixed, table->columns[TURN_TIME]->reals[index], revenue,
            assignment->queue[index], assignment->external_cost[index]);
}

/* The queues of the links to blame have grown far beyond the others. */
static void note_overloads(wd_faults *faults, const wd_assignment *assignment) {
    const wd_road_model *model = assignment->network.model;
    const wd_queue *queues = assignment->traffic.queues;
    double longest = 0;
    for (int link = 0; link < model->link_count; link++)
        longest = fmax(longest, queues[link].multiplier);
    for (int link = 0; link < model->link_count; link++)
        if (queues[link].multiplier >= 0.1 * longest)
            wd_fault(
                faults, NULL, model->links[link].row,
                "a max_flow that the fixed demand cannot fit through",
                "Raise the limits, add a route, or give the demand an elasticity and a base_cost.");
}

wd_status wd_load_table(wd_job *job, const wd_road_input *input, const wd_assignment *assignment,
                        wd_table **table) {
    static const char *const fields[] = {"flow",      "pce",     "time",  "slope",    "cost",
                                         "turn_time", "revenue", "queue", "external", NULL};
    const wd_road_model *model = &input->model;
    wd_faults faults = {
        .table = input->link_ids, .noun = "link", .keys = {input->link_ids->columns[0]}};
    for (int link = 0; link < model->link_count; link++)
        if (assignment->time[link] >= WD_MOST_MINUTES)
            wd_fault(&faults, NULL, model->links[link].row, "a time too large to be a number",
                     "Check the capacity and beta against the flow.");
    if (assignment->limits.impossible)
        note_overloads(&faults, assignment);
    WD_TRY(wd_faults_fail(job, &faults));

    wd_table *made = new_table("loads", model->link_count, fields, 0);
    for (int class = 0; made && class < model->class_count; class ++)
        add_class(made, assignment, class);
    for (int link = 0; made && !made->pool.failed && link < model->link_count; link++)
        set_load(made, assignment, link);
    return wd_table_finish(job, made, table);
}

static void list_turns(const wd_road_model *model, const wd_turn_flows *flows, int *from, int *to,
                       double *flow, double *penalty, int *count) {
    const wd_turn *listed = model->turns, *end = listed + model->turn_count;
    for (int link = 0; link < model->link_count; link++) {
        const int *next = flows->leaving.items + flows->leaving.first[model->links[link].head];
        while (listed < end && listed->from_link < link)
            listed++;
        for (size_t at = flows->first[link]; at < flows->first[link + 1]; at++, next++) {
            bool is_listed = listed < end && listed->from_link == link && listed->to_link == *next;
            if (!is_listed && flows->flow[at] == 0)
                continue;
            double minutes = is_listed ? listed++->penalty : 0;
            from[*count] = link;
            to[*count] = *next;
            flow[*count] = flows->flow[at];
            penalty[(*count)++] = minutes < INFINITY ? minutes : NAN;
        }
    }
}

static wd_table *make_turn_table(const wd_road_input *input, const wd_turn_flows *flows,
                                 wd_pool *pool) {
    const wd_road_model *model = &input->model;
    size_t most = flows->first[model->link_count];
    int *from = WD_NEW(pool, int, most), *to = WD_NEW(pool, int, most), count = 0;
    int *via = WD_NEW(pool, int, most);
    double *flow = WD_NEW(pool, double, most), *penalty = WD_NEW(pool, double, most);
    if (pool->failed)
        return NULL;
    list_turns(model, flows, from, to, flow, penalty, &count);
    for (int row = 0; row < count; row++) {
        via[row] = model->links[from[row]].head;
        from[row] = model->links[from[row]].row;
        to[row] = model->links[to[row]].row;
    }
    wd_table *table = wd_table_new("turn_flows", count);
    if (table) {
        wd_table_add_taken(table, "from_link", input->link_ids->columns[0], from);
        wd_table_add_taken(table, "to_link", input->link_ids->columns[0], to);
        wd_table_add_taken(table, "via_node", input->node_ids->columns[0], via);
        wd_table_add_reals(table, "flow", flow);
        wd_table_add_reals(table, "penalty", penalty);
    }
    return table;
}

wd_status wd_turn_table(wd_job *job, const wd_road_input *input, wd_routes *routes,
                        wd_table **table) {
    wd_pool pool = {0};
    wd_turn_flows flows;
    wd_status status = wd_find_turn_flows(job, routes, &pool, &flows);
    if (status == WD_OK)
        status = wd_table_finish(job, make_turn_table(input, &flows, &pool), table);
    wd_pool_free(&pool);
    return status;
}
