/* Dijkstra's order from the destination over two nodes a stop: having alighted, and waiting. Lines
 * need no nodes: once the cost after alighting is final, it is carried up each line that arrives.
 * An attractive line costs less than the stop's label, so it is known before the stop is final. */
#include <math.h>

#include "transit/queue.h"
#include "transit/search.h"

/* The attractive lines of a stop. */
typedef struct {
    double cost;      /* expected; -INFINITY once it is final */
    double frequency; /* their sum */
    double weighted;  /* the cost of the wait, plus the sum of frequency times cost */
    double dearest;   /* no line among them costs more */
} waiting;

typedef struct {
    double seated, standing; /* whole costs on reaching the segment, of one good place to alight */
    double cost;             /* of boarding it, if that is attractive; else INFINITY */
    int last;                /* the segment after which those who board it alight */
} boarding;

struct wd_optimal_search {
    const wd_transit_network *network;
    const wd_crowd *crowds;
    wd_strategy *strategy;
    wd_queue queue;    /* a stop's number after alighting; plus stop_count for waiting */
    double *on_foot;   /* [place] the least cost */
    int *walk;         /* [place] the walk that gives it; -1 for walking all the way */
    double *walk_only; /* [zone] minutes */
    waiting *stops;
    boarding *segments;
};

wd_optimal_search *wd_optimal_search_new(wd_pool *pool, const wd_transit_network *network,
                                         wd_strategy *strategy) {
    const wd_transit_model *model = network->model;
    wd_optimal_search *search = WD_NEW(pool, wd_optimal_search, 1);
    if (!search)
        return NULL;
    *strategy =
        wd_strategy_new(pool, model->zone_count, network->place_count + model->stop_count + 1,
                        (size_t)network->place_count + (size_t)model->segment_count);
    *search = (wd_optimal_search){network, .strategy = strategy};
    search->queue = wd_queue_new(pool, 2 * model->stop_count);
    search->on_foot = WD_NEW(pool, double, network->place_count);
    search->walk = WD_NEW(pool, int, network->place_count);
    search->walk_only = WD_NEW(pool, double, model->zone_count);
    search->stops = WD_NEW(pool, waiting, model->stop_count);
    search->segments = WD_NEW(pool, boarding, model->segment_count);
    return search;
}

/* The strategy's node for one of the queue. */
static int node_of(const wd_transit_model *model, int queued) {
    return model->zone_count + 1 + queued;
}

static double frequency_of(const wd_transit_model *model, int segment) {
    return 1 / model->lines[model->segments[segment].line].headway;
}

static waiting no_lines(const wd_transit_model *model) {
    return (waiting){INFINITY, .weighted = model->weights.wait_factor * model->weights.wait};
}

static void add_line(waiting *stop, double frequency, double cost) {
    stop->frequency += frequency;
    stop->weighted += frequency * cost;
    stop->dearest = cost > stop->dearest ? cost : stop->dearest;
}

/* Drops the lines that cost more than the stop's label, which lowers it further. */
static void drop_dear_lines(wd_optimal_search *search, int stop) {
    const wd_transit_model *model = search->network->model;
    const wd_groups *departures = &search->network->departures;
    waiting *lines = &search->stops[stop];
    while (lines->dearest > lines->cost + WD_TIE) {
        waiting kept = no_lines(model);
        /* Rounding must not drop the cheapest too. */
        double limit = lines->cost * (1 + 1e-14) + WD_TIE;
        for (int at = departures->first[stop]; at < departures->first[stop + 1]; at++) {
            int segment = departures->items[at];
            boarding *option = &search->segments[segment];
            if (option->cost > limit)
                option->cost = INFINITY;
            else
                add_line(&kept, frequency_of(model, segment), option->cost);
        }
        kept.cost = kept.weighted / kept.frequency;
        bool dropped = kept.dearest < lines->dearest;
        *lines = kept;
        if (!dropped)
            break;
    }
}

static void offer_line(wd_optimal_search *search, int segment, int last, double cost) {
    const wd_transit_model *model = search->network->model;
    int stop = model->segments[segment].from_stop;
    boarding *option = &search->segments[segment];
    waiting *lines = &search->stops[stop];
    if (!(cost < lines->cost - WD_TIE && cost < option->cost - WD_TIE))
        return;
    if (option->cost == INFINITY)
        add_line(lines, frequency_of(model, segment), cost);
    else
        lines->weighted -= frequency_of(model, segment) * (option->cost - cost);
    option->cost = cost;
    option->last = last;
    lines->cost = lines->weighted / lines->frequency;
    lines->cost = lines->cost > cost ? lines->cost : cost;
    drop_dear_lines(search, stop);
    wd_queue_lower(&search->queue, model->stop_count + stop, lines->cost);
}

/* Goes up the line for as long as alighting here is better for a seated or a standing rider. */
static void ride_to(wd_optimal_search *search, int last, double cost) {
    const wd_transit_network *network = search->network;
    const wd_segment *segments = network->model->segments;
    const wd_line *line = &network->model->lines[segments[last].line];
    wd_on_board rest = {cost, 0};
    for (int at = last; at >= line->first; at--) {
        boarding *known = &search->segments[at];
        if (rest.seated >= known->seated - WD_TIE &&
            rest.seated + rest.standing >= known->standing - WD_TIE)
            return;
        known->seated = rest.seated;
        known->standing = rest.seated + rest.standing;
        double boarded = wd_ride_back(network, search->crowds, line, at, &rest);
        if (segments[at].board)
            offer_line(search, at, last, boarded);
    }
}

static void walk_to(wd_optimal_search *search, int place, double cost) {
    const wd_transit_model *model = search->network->model;
    const int *first = search->network->first_walk;
    for (int at = first[place]; at < first[place + 1]; at++) {
        const wd_walk *walk = &model->walks[at];
        double total = cost + wd_walk_cost(model, walk);
        if (total >= search->on_foot[walk->start] - WD_TIE)
            continue;
        search->on_foot[walk->start] = total;
        search->walk[walk->start] = at;
        if (walk->start < model->stop_count)
            wd_queue_lower(&search->queue, walk->start, total);
    }
}

static void add_walk(wd_optimal_search *search, int node, const wd_walk *walk) {
    const wd_transit_model *model = search->network->model;
    int to = walk->end < model->stop_count ? node_of(model, model->stop_count + walk->end)
                                           : model->zone_count;
    wd_add_walk(search->strategy, node, to, *walk, 1);
}

static void settle_alighting(wd_optimal_search *search, int stop) {
    const wd_transit_model *model = search->network->model;
    const wd_groups *arrivals = &search->network->arrivals;
    double cost = search->on_foot[stop];
    search->on_foot[stop] = -INFINITY;
    add_walk(search, node_of(model, stop), &model->walks[search->walk[stop]]);
    for (int at = arrivals->first[stop]; at < arrivals->first[stop + 1]; at++)
        ride_to(search, arrivals->items[at], cost);
}

static void settle_waiting(wd_optimal_search *search, int stop) {
    const wd_transit_model *model = search->network->model;
    const wd_groups *departures = &search->network->departures;
    wd_strategy *strategy = search->strategy;
    waiting lines = search->stops[stop];
    search->stops[stop].cost = -INFINITY;
    for (int at = departures->first[stop]; at < departures->first[stop + 1]; at++) {
        int segment = departures->items[at];
        const boarding *option = &search->segments[segment];
        if (option->cost < INFINITY)
            strategy->steps[strategy->step_count++] = (wd_step){
                .from = node_of(model, model->stop_count + stop),
                .to = node_of(model, model->segments[option->last].to_stop),
                .first = segment,
                .last = option->last,
                .is_ride = true,
                .share = frequency_of(model, segment) / lines.frequency,
                .time = model->weights.wait_factor / lines.frequency,
            };
    }
    walk_to(search, stop, lines.cost);
}

static void start(wd_optimal_search *search, int destination) {
    const wd_transit_model *model = search->network->model;
    search->strategy->step_count = 0;
    for (int segment = 0; segment < model->segment_count; segment++)
        search->segments[segment] = (boarding){INFINITY, INFINITY, INFINITY, 0};
    for (int stop = 0; stop < model->stop_count; stop++) {
        search->stops[stop] = no_lines(model);
        search->on_foot[stop] = INFINITY;
    }
    wd_walk_all_the_way(search->network, destination, search->walk_only);
    for (int zone = 0; zone < model->zone_count; zone++) {
        double time = search->walk_only[zone];
        search->on_foot[model->stop_count + zone] =
            time < INFINITY ? model->weights.walk * time : time;
        search->walk[model->stop_count + zone] = -1;
    }
    walk_to(search, model->stop_count + destination, 0);
}

void wd_find_optimal_strategy(wd_optimal_search *search, const wd_crowd *crowds, int destination) {
    const wd_transit_model *model = search->network->model;
    search->crowds = crowds;
    start(search, destination);
    while (search->queue.count) {
        int queued = wd_queue_pop(&search->queue);
        if (queued < model->stop_count)
            settle_alighting(search, queued);
        else
            settle_waiting(search, queued - model->stop_count);
    }
    for (int zone = 0; zone < model->zone_count; zone++) {
        int place = model->stop_count + zone, walk = search->walk[place];
        wd_walk all_the_way = {place, model->stop_count + destination, search->walk_only[zone]};
        search->strategy->served[zone] = search->on_foot[place] < INFINITY;
        if (search->strategy->served[zone])
            add_walk(search, zone, walk < 0 ? &all_the_way : &model->walks[walk]);
    }
}
