#include "road/choices.h"

#include <math.h>
#include <string.h>

typedef struct wd_side side;

wd_choice_finder wd_choice_finder_new(wd_pool *pool, const wd_network *network,
                                      const double *constant_time) {
    wd_choice_finder finder = {.constant_time = constant_time,
                               .link_mark = WD_NEW(pool, int64_t, network->model->link_count)};
    for (int index = 0; index < 2; index++) {
        finder.sides[index].links = WD_NEW(pool, int, network->most_vertices);
        finder.sides[index].slots = WD_NEW(pool, int, network->most_vertices);
    }
    return finder;
}

static int fullest_way(const wd_open_bush *open, int vertex) {
    int best = WD_BY_TREE;
    for (int way = open->first_chord[vertex]; way != WD_NO_WAY; way = open->next_chord[way])
        if (open->bush->slots[way] > wd_way_flow(open, vertex, best))
            best = way;
    return best;
}

typedef struct {
    wd_choice_finder *finder;
    wd_open_bush *open;
    const int *arc_link;
    const double *fixed_cost;
} tracer;

/* Adds the way into the vertex to the side, and returns where it comes from. */
static inline int step_back(const tracer *trace, side *into, int vertex, int way) {
    const wd_open_bush *open = trace->open;
    int arc = wd_way_arc(open, vertex, way), link = trace->arc_link[arc];
    double constant_time = trace->finder->constant_time[link];
    into->fixed_cost += trace->fixed_cost[arc];
    if (isnan(constant_time))
        into->links[into->link_count++] = link;
    else
        into->fixed_cost += constant_time;
    if (open->first_chord[vertex] != WD_NO_WAY)
        into->slots[into->slot_count++] = way == WD_BY_TREE ? open->tree_slot[vertex] : way;
    return open->graph->tail[arc];
}

/* Follows the flow back from the chord until it meets the tree's path to the chord's head. Labels
 * fall along that path, so it is marked only as far back as the flow has come. */
static void trace_sides(const tracer *trace, int chord) {
    wd_open_bush *open = trace->open;
    side *sides = trace->finder->sides;
    for (int index = 0; index < 2; index++) {
        sides[index].link_count = sides[index].slot_count = 0;
        sides[index].fixed_cost = 0;
    }
    const double *label = open->paths.label;
    int merge = open->graph->head[open->bush->chords[chord]], marked = merge;
    int64_t stamp = ++open->stamp;
    int vertex = step_back(trace, &sides[0], merge, chord);
    for (;;) {
        while (label[marked] >= label[vertex] && open->paths.pred[marked] >= 0) {
            marked = open->graph->tail[open->paths.pred[marked]];
            open->mark[marked] = stamp;
        }
        if (open->mark[vertex] == stamp)
            break;
        vertex = step_back(trace, &sides[0], vertex, fullest_way(open, vertex));
    }
    while (merge != vertex)
        merge = step_back(trace, &sides[1], merge, WD_BY_TREE);
}

/* With turns, both sides may take one link by different arcs; its time then cancels out. */
static void drop_shared_links(wd_choice_finder *finder, int64_t *stamp) {
    int64_t *mark = finder->link_mark, seen = ++*stamp, shared = ++*stamp;
    const side *first = &finder->sides[0];
    for (int at = 0; at < first->link_count; at++)
        mark[first->links[at]] = seen;
    for (int index = 1; index >= 0; index--) {
        side *each = &finder->sides[index];
        int kept = 0;
        for (int at = 0; at < each->link_count; at++) {
            int link = each->links[at];
            if (mark[link] == (index ? seen : shared))
                mark[link] = index ? shared : 0;
            else
                each->links[kept++] = link;
        }
        each->link_count = kept;
    }
}

static int *append(int *to, const int *ints, int count) {
    memcpy(to, ints, (size_t)count * sizeof *ints);
    return to + count;
}

/* The side with the higher first link goes first, whichever of them is the origin's tree. */
static bool record(const side *sides, int class, wd_choice_list *list) {
    bool swap = (sides[0].link_count ? sides[0].links[0] : -1) <
                (sides[1].link_count ? sides[1].links[0] : -1);
    const side *a = &sides[swap], *b = &sides[!swap];
    double surplus = a->fixed_cost - b->fixed_cost;
    wd_choice_header header = {
        {a->slot_count, b->slot_count}, class, {a->link_count, b->link_count}, {0}};
    memcpy(header.fixed_surplus, &surplus, sizeof surplus);
    size_t size = WD_HEADER_INTS + (size_t)a->link_count + (size_t)b->link_count +
                  (size_t)a->slot_count + (size_t)b->slot_count;
    if (!WD_RESERVE(&list->pool, list->ints, list->size + size))
        return false;
    int *to = list->ints + list->size;
    memcpy(to, &header, sizeof header);
    to = append(append(to + WD_HEADER_INTS, a->links, a->link_count), b->links, b->link_count);
    append(append(to, a->slots, a->slot_count), b->slots, b->slot_count);
    list->size += size;
    return true;
}

bool wd_find_choices(wd_choice_finder *finder, wd_open_bush *open, int class,
                     wd_choice_list *list) {
    const wd_network *network = open->network;
    const wd_origin *origin = open->bush->origin;
    const wd_part *part = &network->parts[origin->part];
    tracer trace = {finder, open, network->arc_link + part->first_arc,
                    network->fixed_cost + wd_class_arcs(network, part, origin->class)};
    list->size = 0;
    for (int chord = 0; chord < open->bush->chord_count; chord++) {
        if (open->bush->slots[chord] == 0)
            continue;
        trace_sides(&trace, chord);
        if (network->model->turn_count > 0)
            drop_shared_links(finder, &open->stamp);
        if (!record(finder->sides, class, list))
            return false;
    }
    return true;
}
