#include "graph/components.h"

typedef struct {
    const wd_graph *graph;
    int *order;    /* [vertex] when it was first seen, from 1 */
    int *low;      /* [vertex] the earliest order that it is known to reach */
    int *next_arc; /* [vertex] */
    int *path;     /* from the root to the vertex at hand */
    int *open;     /* seen, but in no component yet */
    int *root;     /* [vertex] the first seen of its component, or -1 */
    int seen, depth, open_count;
} search;

static void enter(search *walk, int vertex) {
    walk->order[vertex] = walk->low[vertex] = ++walk->seen;
    walk->next_arc[vertex] = walk->graph->first_arc[vertex];
    walk->root[vertex] = -1;
    walk->path[walk->depth++] = walk->open[walk->open_count++] = vertex;
}

static void search_from(search *walk, int start) {
    enter(walk, start);
    while (walk->depth > 0) {
        int vertex = walk->path[walk->depth - 1];
        if (walk->next_arc[vertex] == walk->graph->first_arc[vertex + 1]) {
            walk->depth--;
            while (walk->low[vertex] == walk->order[vertex] && walk->root[vertex] < 0)
                walk->root[walk->open[--walk->open_count]] = vertex;
            continue;
        }
        int head = walk->graph->head[walk->next_arc[vertex]];
        if (!walk->order[head]) {
            enter(walk, head); /* the arc is looked at again on the way back */
            continue;
        }
        walk->next_arc[vertex]++;
        if (walk->root[head] < 0 && walk->low[head] < walk->low[vertex])
            walk->low[vertex] = walk->low[head];
    }
}

/* False on failure. */
static bool number_by_size(wd_pool *scratch, int count, const int *root, wd_components *parts) {
    int *size = WD_NEW(scratch, int, count), *number = WD_NEW(scratch, int, count);
    int *smallness = WD_NEW(scratch, int, count); /* [vertex] -1 unless lowest in its component */
    if (!size || !number || !smallness)
        return false;
    for (int vertex = 0; vertex < count; vertex++)
        smallness[vertex] = size[root[vertex]]++ ? -1 : 0;
    for (int vertex = 0; vertex < count; vertex++)
        if (smallness[vertex] == 0)
            smallness[vertex] = count - size[root[vertex]];
    wd_groups sorted = wd_group_by(scratch, count, smallness, count);
    if (!sorted.first)
        return false;
    parts->count = sorted.first[count];
    for (int part = 0; part < parts->count; part++) {
        number[root[sorted.items[part]]] = part;
        parts->size[part] = size[root[sorted.items[part]]];
    }
    for (int vertex = 0; vertex < count; vertex++)
        parts->of[vertex] = number[root[vertex]];
    return true;
}

wd_components wd_strong_components(wd_pool *pool, const wd_graph *graph) {
    int count = graph->vertex_count;
    wd_components parts = {0, WD_NEW(pool, int, count), WD_NEW(pool, int, count)};
    wd_pool scratch = {0};
    search walk = {.graph = graph,
                   .order = WD_NEW(&scratch, int, count),
                   .low = WD_NEW(&scratch, int, count),
                   .next_arc = WD_NEW(&scratch, int, count),
                   .path = WD_NEW(&scratch, int, count),
                   .open = WD_NEW(&scratch, int, count),
                   .root = WD_NEW(&scratch, int, count)};
    bool ready = parts.of && parts.size && !scratch.failed;
    for (int vertex = 0; ready && vertex < count; vertex++)
        if (!walk.order[vertex])
            search_from(&walk, vertex);
    if (!ready || !number_by_size(&scratch, count, walk.root, &parts)) {
        pool->failed = true;
        parts = (wd_components){0};
    }
    wd_pool_free(&scratch);
    return parts;
}

wd_components wd_components_of_arcs(wd_pool *pool, int vertex_count, int arc_count, const int *tail,
                                    const int *head) {
    wd_pool scratch = {0};
    wd_groups leaving = wd_group_by(&scratch, arc_count, tail, vertex_count);
    wd_components parts = {0};
    if (leaving.first) {
        int kept = leaving.first[vertex_count];
        for (int at = 0; at < kept; at++)
            leaving.items[at] = head[leaving.items[at]];
        parts = wd_strong_components(
            pool, &(wd_graph){vertex_count, kept, leaving.first, .head = leaving.items});
    } else {
        pool->failed = true;
    }
    wd_pool_free(&scratch);
    return parts;
}
