#include "road/bush.h"

#include <string.h>

wd_open_bush wd_open_bush_new(wd_pool *pool, const wd_network *network) {
    int vertices = network->most_vertices, arcs = network->most_arcs;
    return (wd_open_bush){.network = network,
                          .paths = wd_paths_new(pool, vertices, arcs),
                          .tree_flow = WD_NEW(pool, wd_units, vertices),
                          .first_chord = WD_NEW(pool, int, vertices),
                          .tree_slot = WD_NEW(pool, int, vertices),
                          .next_chord = WD_NEW(pool, int, arcs),
                          .mark = WD_NEW(pool, int64_t, vertices),
                          .vertices = WD_NEW(pool, int, vertices),
                          .cursor = WD_NEW(pool, int, vertices),
                          .arcs = WD_NEW(pool, int, arcs),
                          .flows = WD_NEW(pool, wd_units, arcs)};
}

/* Leaves room for a tree slot beside each chord. */
static bool set_chords(wd_bush *bush, int count, const int *chords, const wd_units *flows) {
    wd_pool_release(&bush->pool, bush->chords);
    wd_pool_release(&bush->pool, bush->slots);
    bush->chord_count = count;
    bush->chords = WD_NEW(&bush->pool, int, count);
    bush->slots = WD_NEW(&bush->pool, wd_units, 2 * (size_t)count);
    if (!bush->chords || !bush->slots)
        return false;
    for (int chord = 0; chord < count; chord++) {
        bush->chords[chord] = chords[chord];
        bush->slots[chord] = flows[chord];
    }
    return true;
}

bool wd_bush_plant(wd_bush *bush, const wd_origin *origin, const wd_tree *tree, int chord_count,
                   const int *chords, const wd_units *flows) {
    bush->origin = origin;
    bush->tree = (wd_tree){tree->source, tree->count, WD_NEW(&bush->pool, int, tree->count)};
    if (!bush->tree.arcs)
        return false;
    memcpy(bush->tree.arcs, tree->arcs, (size_t)tree->count * sizeof *tree->arcs);
    return set_chords(bush, chord_count, chords, flows);
}

/* Works the tree's flows out, from the leaves in. Notes each vertex's tree arc in pred. */
static void load_tree(wd_open_bush *open, wd_bush *bush, int *pred) {
    const wd_graph *graph = &open->network->parts[bush->origin->part].graph;
    wd_units *flow = open->tree_flow;
    open->graph = graph;
    open->bush = bush;
    wd_place_trips(open->network, bush->origin, flow);
    for (int chord = 0; chord < bush->chord_count; chord++) {
        flow[graph->tail[bush->chords[chord]]] += bush->slots[chord];
        flow[graph->head[bush->chords[chord]]] -= bush->slots[chord];
    }
    for (int at = bush->tree.count - 1; at >= 0; at--) {
        int arc = bush->tree.arcs[at], head = graph->head[arc];
        flow[graph->tail[arc]] += flow[head];
        pred[head] = arc;
    }
    flow[bush->tree.source] = 0;
    pred[bush->tree.source] = -1;
}

static void index_chords(wd_open_bush *open) {
    wd_bush *bush = open->bush;
    memset(open->first_chord, WD_NO_WAY, (size_t)open->graph->vertex_count * sizeof(int));
    for (int chord = 0, slot = bush->chord_count; chord < bush->chord_count; chord++) {
        int head = open->graph->head[bush->chords[chord]];
        if (open->first_chord[head] == WD_NO_WAY)
            bush->slots[open->tree_slot[head] = slot++] = open->tree_flow[head];
        open->next_chord[chord] = open->first_chord[head];
        open->first_chord[head] = chord;
    }
}

void wd_bush_open(wd_open_bush *open, wd_bush *bush) {
    load_tree(open, bush, open->paths.pred);
    index_chords(open);
}

static void measure_chords(const wd_open_bush *open, const double *cost) {
    wd_bush *bush = open->bush;
    bush->excess = bush->worst_chord = 0;
    for (int chord = 0; chord < bush->chord_count; chord++) {
        double minutes = wd_reduced_cost(open, cost, bush->chords[chord]);
        bush->excess += (double)bush->slots[chord] * minutes;
        bush->worst_chord = minutes > bush->worst_chord ? minutes : bush->worst_chord;
    }
}

bool wd_bush_renew(wd_open_bush *open, wd_bush *bush, const double *cost) {
    int *old_pred = open->vertices, count = 0;
    load_tree(open, bush, old_pred);
    const wd_graph *graph = open->graph;
    wd_renew_tree(&open->paths, graph, cost, &bush->tree);

    /* A used arc that has left the tree becomes a chord; a chord may have joined the tree. */
    for (int at = 0; at < bush->tree.count; at++) {
        int head = graph->head[bush->tree.arcs[at]];
        if (old_pred[head] != bush->tree.arcs[at] && open->tree_flow[head] > 0) {
            open->arcs[count] = old_pred[head];
            open->flows[count++] = open->tree_flow[head];
            open->tree_flow[head] = 0;
        }
    }
    for (int chord = 0; chord < bush->chord_count; chord++) {
        int arc = bush->chords[chord], head = graph->head[arc];
        if (open->paths.pred[head] == arc) {
            open->tree_flow[head] += bush->slots[chord];
        } else if (bush->slots[chord] > 0) {
            open->arcs[count] = arc;
            open->flows[count++] = bush->slots[chord];
        }
    }
    if (!set_chords(bush, count, open->arcs, open->flows))
        return false;
    index_chords(open);
    measure_chords(open, cost);
    return true;
}

static void set_way_flow(wd_open_bush *open, int vertex, int way, wd_units flow) {
    if (way == WD_BY_TREE)
        open->tree_flow[vertex] = flow;
    if (open->first_chord[vertex] != WD_NO_WAY)
        open->bush->slots[way == WD_BY_TREE ? open->tree_slot[vertex] : way] = flow;
}

void wd_bush_set_flow(wd_open_bush *open, int arc, wd_units flow) {
    int head = open->graph->head[arc], way = WD_BY_TREE;
    while (wd_way_arc(open, head, way) != arc)
        way = wd_next_way(open, head, way);
    set_way_flow(open, head, way, flow);
}

wd_units wd_bush_flow(const wd_open_bush *open, int arc) {
    int head = open->graph->head[arc];
    for (int way = WD_BY_TREE; way != WD_NO_WAY; way = wd_next_way(open, head, way))
        if (wd_way_arc(open, head, way) == arc)
            return wd_way_flow(open, head, way);
    return 0;
}

void wd_bush_add_flows(const wd_open_bush *open, wd_units *total) {
    const wd_bush *bush = open->bush;
    for (int at = 0; at < bush->tree.count; at++) {
        int arc = bush->tree.arcs[at];
        wd_add_atomically(&total[arc], open->tree_flow[open->graph->head[arc]]);
    }
    for (int chord = 0; chord < bush->chord_count; chord++)
        wd_add_atomically(&total[bush->chords[chord]], bush->slots[chord]);
}

/* Both searches below go depth first, against the flow. The path is in open->vertices, and
 * open->cursor has the way into each of its vertices that is being followed. */
typedef struct {
    int depth;
    int64_t on_path, finished; /* marks */
} search;

static search start_search(wd_open_bush *open) {
    open->stamp += 2;
    return (search){.on_path = open->stamp - 1, .finished = open->stamp};
}

static void enter(wd_open_bush *open, search *state, int vertex) {
    open->mark[vertex] = state->on_path;
    open->cursor[vertex] = WD_BY_TREE;
    open->vertices[state->depth++] = vertex;
}

/* The next unfinished vertex that sends flow to the path's last one, or -1. */
static int next_upstream(wd_open_bush *open, const search *state) {
    int vertex = open->vertices[state->depth - 1], *way = &open->cursor[vertex];
    for (; *way != WD_NO_WAY; *way = wd_next_way(open, vertex, *way)) {
        if (wd_way_flow(open, vertex, *way) == 0)
            continue;
        int tail = open->graph->tail[wd_way_arc(open, vertex, *way)];
        if (open->mark[tail] != state->finished)
            return tail;
    }
    return -1;
}

/* Cuts the cycle from this vertex to the path's end, and goes back to the vertex. */
static void cut_cycle(wd_open_bush *open, search *state, int start, wd_units *removed) {
    const wd_network *network = open->network;
    const int *link = network->arc_link + network->parts[open->bush->origin->part].first_arc;
    wd_units least = INT64_MAX;
    int first = state->depth;
    do {
        int vertex = open->vertices[--first];
        wd_units flow = wd_way_flow(open, vertex, open->cursor[vertex]);
        least = flow < least ? flow : least;
    } while (open->vertices[first] != start);
    for (int at = first; at < state->depth; at++) {
        int vertex = open->vertices[at], way = open->cursor[vertex];
        set_way_flow(open, vertex, way, wd_way_flow(open, vertex, way) - least);
        wd_add_atomically(&removed[link[wd_way_arc(open, vertex, way)]], least);
        open->mark[vertex] = at == first ? state->on_path : 0;
    }
    state->depth = first + 1;
}

/* Labels never fall along the tree, so every cycle has a chord along which they do not rise. */
bool wd_bush_cut_cycles(wd_open_bush *open, bool just_renewed, wd_units *removed) {
    const double *label = open->paths.label;
    search state = start_search(open);
    bool found = false;
    for (int chord = 0; chord < open->bush->chord_count; chord++) {
        int arc = open->bush->chords[chord], head = open->graph->head[arc];
        if ((just_renewed && label[open->graph->tail[arc]] < label[head]) ||
            open->mark[head] == state.finished)
            continue;
        for (enter(open, &state, head); state.depth > 0;) {
            int tail = next_upstream(open, &state);
            if (tail < 0) {
                open->mark[open->vertices[--state.depth]] = state.finished;
            } else if (open->mark[tail] == state.on_path) {
                cut_cycle(open, &state, tail, removed);
                found = true;
            } else {
                enter(open, &state, tail);
            }
        }
    }
    return found;
}

static int list_ways(wd_open_bush *open, int vertex, int count) {
    for (int way = WD_BY_TREE; way != WD_NO_WAY; way = wd_next_way(open, vertex, way)) {
        if (wd_way_flow(open, vertex, way) > 0) {
            open->arcs[count] = wd_way_arc(open, vertex, way);
            open->flows[count++] = wd_way_flow(open, vertex, way);
        }
    }
    return count;
}

wd_used_arcs wd_bush_list(wd_open_bush *open) {
    const wd_tree *tree = &open->bush->tree;
    search state = start_search(open);
    int count = 0;
    for (int at = 0; at < tree->count; at++) {
        int head = open->graph->head[tree->arcs[at]];
        bool unused = open->tree_flow[head] == 0 && open->first_chord[head] == WD_NO_WAY;
        if (unused || open->mark[head] == state.finished)
            continue;
        for (enter(open, &state, head); state.depth > 0;) {
            int tail = next_upstream(open, &state);
            if (tail >= 0) {
                enter(open, &state, tail);
                continue;
            }
            int vertex = open->vertices[--state.depth];
            open->mark[vertex] = state.finished;
            count = list_ways(open, vertex, count);
        }
    }
    return (wd_used_arcs){count, open->arcs, open->flows};
}
