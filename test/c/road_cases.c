#include "road_cases.h"

#include <math.h>
#include <stdlib.h>

#include "base/random.h"

static double between(wd_random *random, double low, double high) {
    return low + (high - low) * wd_uniform(random);
}

static bool chance(wd_random *random, double share) {
    return wd_uniform(random) < share;
}

/* One seed in three has only whole numbers and BPR links, and so has exact ties everywhere. */
static wd_link random_link(wd_random *random, int tail, int head, bool whole) {
    static const double powers[] = {4, 4, 1, 2, 0, 0.5, 6.5};
    wd_link link = {.tail = tail, .head = head, .length = 1 + wd_below(random, 3)};
    link.delay = (wd_delay){WD_BPR, 1 + wd_below(random, 2), 100, 0.15, 4, 0, 60};
    if (!whole) {
        wd_delay_form form = (wd_delay_form)wd_below(random, WD_DELAY_FORM_COUNT);
        link.delay = (wd_delay){form,
                                between(random, 0.2, 5),
                                between(random, 50, 400),
                                between(random, 0.05, 1) + (form == WD_CONICAL ? 3 : 0),
                                powers[wd_below(random, 7)],
                                chance(random, 0.1) ? between(random, 0, 60) : 0,
                                60};
    }
    link.toll = chance(random, 0.1) ? 1 + wd_below(random, 3) : 0;
    if (chance(random, 0.1))
        link.delay.free_time = link.length = link.toll = 0;
    return link;
}

static void add_links(wd_road_model *model, wd_random *random, int side, bool whole) {
    model->links = WD_NEW(&model->pool, wd_link, 10 * model->node_count);
    for (int tail = 0; tail < model->node_count; tail++) {
        int heads[] = {tail - side, tail % side ? tail - 1 : -1, chance(random, 0.03) ? tail : -1,
                       (tail + 1) % side ? tail + 1 : -1, tail + side};
        for (int at = 0; at < 5; at++)
            for (int copy = 0; heads[at] >= 0 && heads[at] < model->node_count && copy < 2; copy++)
                if (chance(random, copy ? 0.05 : 0.9))
                    model->links[model->link_count++] = random_link(random, tail, heads[at], whole);
    }
}

static void add_turns(wd_road_model *model, wd_random *random) {
    for (int from = 0; from < model->link_count; from++)
        for (int to = 0; to < model->link_count; to++)
            if (model->links[from].head == model->links[to].tail && chance(random, 0.25) &&
                WD_RESERVE(&model->pool, model->turns, model->turn_count + 1))
                model->turns[model->turn_count++] = (wd_turn){
                    from, to, chance(random, 0.4) ? INFINITY : (double)wd_below(random, 3)};
}

static void add_classes(wd_road_model *model, wd_random *random) {
    model->classes = WD_NEW(&model->pool, wd_road_class, model->class_count);
    for (int class = 0; class < model->class_count; class ++) {
        bool *barred = WD_NEW(&model->pool, bool, model->link_count);
        for (int link = 0; link < model->link_count; link++)
            barred[link] = class > 0 && chance(random, 0.05);
        model->classes[class] = (wd_road_class){30 * (1 + class),
                                                0.25 * wd_below(random, 2),
                                                1 + class % 2,
                                                1 + 0.75 * class,
                                                1,
                                                barred};
    }
}

static void add_trips(wd_road_model *model, wd_random *random, int side) {
    int zones = model->zone_count = 2 + wd_below(random, 2 * side),
        origins = zones * model->class_count;
    double most = between(random, 100, 1200) * side / zones / origins;
    model->zone_node = WD_NEW(&model->pool, int, zones);
    for (int zone = 0; zone < zones; zone++)
        model->closed[model->zone_node[zone] = wd_below(random, model->node_count)] =
            chance(random, 0.3);
    model->first_pair = WD_NEW(&model->pool, int, origins + 1);
    model->destination = WD_NEW(&model->pool, int, origins *zones);
    model->trips = WD_NEW(&model->pool, double, origins *zones);
    for (int origin = 0; origin < origins; origin++) {
        bool sends = chance(random, 0.9);
        for (int zone = 0; sends && zone < zones; zone++) {
            model->destination[model->pair_count] = zone;
            model->trips[model->pair_count] = between(random, 1e-3, most);
            model->pair_count += chance(random, 0.8);
        }
        model->first_pair[origin + 1] = model->pair_count;
    }
}

wd_road_model random_road_model(road_case which) {
    wd_random random = {(uint64_t)which.seed};
    wd_road_model model = {.node_count = which.side * which.side, .class_count = which.classes};
    model.closed = WD_NEW(&model.pool, bool, model.node_count);
    add_links(&model, &random, which.side, which.seed % 3 == 0);
    if (which.turns)
        add_turns(&model, &random);
    add_classes(&model, &random);
    add_trips(&model, &random, which.side);
    return model;
}

static double link_cost(const wd_assignment *result, int class, int link) {
    const wd_road_model *model = result->network.model;
    const wd_road_class *who = &model->classes[class];
    const wd_link *road = &model->links[link];
    double money = road->toll * who->toll_factor + road->length * who->distance_cost;
    return who->barred[link] ? INFINITY
                             : wd_delay_time(&road->delay, result->link_flow[link]) +
                                   result->queue[link] + 60 * money / who->value_of_time;
}

/* Sets label[link] to the least cost of reaching its end by it. */
static void search(const wd_road_model *model, const double *cost, int start, double *label) {
    for (int link = 0; link < model->link_count; link++)
        label[link] = model->links[link].tail == start ? cost[link] : INFINITY;
    for (bool changed = true; changed;) {
        changed = false;
        const wd_turn *turn = model->turns,
                      *end = model->turn_count ? turn + model->turn_count : turn;
        for (int from = 0; from < model->link_count; from++) {
            int node = model->links[from].head;
            for (int to = 0; to < model->link_count; to++) {
                if (model->links[to].tail != node)
                    continue;
                bool listed = turn != end && turn->from_link == from && turn->to_link == to;
                double total = label[from] + (listed ? turn++->penalty : 0) + cost[to];
                if (!model->closed[node] && total < label[to]) {
                    label[to] = total;
                    changed = true;
                }
            }
        }
    }
}

static double least_cost_of_class(const wd_assignment *result, int class, const double *cost,
                                  double *label) {
    const wd_road_model *model = result->network.model;
    double total = 0;
    for (int zone = 0; zone < model->zone_count; zone++) {
        const int *first = &model->first_pair[class * model->zone_count + zone];
        search(model, cost, model->zone_node[zone], label);
        for (int pair = first[0]; pair < first[1]; pair++) {
            int end = model->zone_node[model->destination[pair]];
            double least = end == model->zone_node[zone] ? 0 : INFINITY;
            for (int link = 0; link < model->link_count; link++)
                if (model->links[link].head == end)
                    least = fmin(least, label[link]);
            if ((result->forest.pair_cost[pair] == INFINITY) != (least == INFINITY))
                return NAN;
            total += least < INFINITY ? least * model->trips[pair] : 0;
        }
    }
    return total;
}

static double vehicles(const wd_assignment *result, int class, int arc) {
    return result->flow[class * result->network.arc_count + arc] /
           result->network.model->classes[class].pce;
}

double recomputed_gap(const wd_assignment *result) {
    const wd_network *network = &result->network;
    int link_count = network->model->link_count;
    double *cost = calloc(2 * (size_t)link_count + 1, sizeof *cost), least = 0, total = 0;
    for (int class = 0; class < network->model->class_count; class ++) {
        for (int link = 0; link < link_count; link++)
            cost[link] = link_cost(result, class, link);
        least += least_cost_of_class(result, class, cost, cost + link_count);
        for (int arc = 0; arc < network->arc_count; arc++)
            if (vehicles(result, class, arc) != 0)
                total += vehicles(result, class, arc) *
                         (cost[network->arc_link[arc]] + network->arc_penalty[arc]);
    }
    free(cost);
    return total == 0 ? least : 1 - least / total;
}

double worst_imbalance(const wd_assignment *result) {
    const wd_network *network = &result->network;
    const wd_road_model *model = network->model;
    double worst = 0;
    for (int class = 0; class < model->class_count; class ++) {
        double *balance = calloc((size_t)model->node_count, sizeof *balance);
        for (int arc = 0; arc < network->arc_count; arc++) {
            double flow = vehicles(result, class, arc);
            worst = fmax(worst, flow >= 0 ? 0 : INFINITY);
            balance[model->links[network->arc_link[arc]].head] += flow;
            balance[model->links[network->arc_link[arc]].tail] -= flow;
        }
        for (int zone = 0; zone < model->zone_count; zone++) {
            const int *first = &model->first_pair[class * model->zone_count + zone];
            for (int pair = first[0]; pair < first[1]; pair++) {
                double trips = result->forest.pair_cost[pair] == INFINITY ? 0 : model->trips[pair];
                balance[model->zone_node[zone]] += trips;
                balance[model->zone_node[model->destination[pair]]] -= trips;
            }
        }
        for (int node = 0; node < model->node_count; node++)
            worst = fmax(worst, fabs(balance[node]));
        free(balance);
    }
    return worst;
}
