#include "graph/shortest.h"

#include <math.h>
#include <string.h>

/* A vertex is entered again when its label falls; the stale entry is skipped when it comes up. */
typedef struct wd_heap_entry {
    double label;
    int vertex;
} heap_entry;

wd_paths wd_paths_new(wd_pool *pool, int vertex_count, int arc_count) {
    /* A sweep and the search after it each enter a vertex at most once for each arc. */
    return (wd_paths){.label = WD_NEW(pool, double, vertex_count),
                      .pred = WD_NEW(pool, int, vertex_count),
                      .heap = WD_NEW(pool, heap_entry, 2 * (size_t)arc_count + 2),
                      .done = WD_NEW(pool, bool, vertex_count),
                      .spare = WD_NEW(pool, int, vertex_count)};
}

static void heap_place(heap_entry *heap, int hole, heap_entry entry) {
    for (; hole > 0 && heap[(hole - 1) / 2].label > entry.label; hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = entry;
}

/* Sinks the hole to a leaf without looking at the last entry, which spares the hardest branch. */
static heap_entry heap_pop(wd_paths *paths) {
    heap_entry *heap = paths->heap, top = heap[0];
    int count = --paths->heap_count, hole = 0;
    for (int child = 1; child < count; child = 2 * hole + 1) {
        child += heap[child + 1].label < heap[child].label;
        heap[hole] = heap[child];
        hole = child;
    }
    if (hole < count)
        heap_place(heap, hole, heap[count]);
    return top;
}

static void start(wd_paths *paths, const wd_graph *graph, int source, bool done) {
    for (int vertex = 0; vertex < graph->vertex_count; vertex++) {
        paths->label[vertex] = INFINITY;
        paths->pred[vertex] = -1;
    }
    memset(paths->done, done, (size_t)graph->vertex_count);
    paths->label[source] = 0;
    paths->heap_count = 0;
}

/* Relaxes the vertex's arcs. An improved head enters the heap if it is marked as done. */
static inline void scan(wd_paths *paths, const wd_graph *graph, const double *cost, int vertex) {
    double *label = paths->label, here = label[vertex];
    for (int arc = graph->first_arc[vertex], end = graph->first_arc[vertex + 1]; arc < end; arc++) {
        int head = graph->head[arc];
        double there = here + cost[arc];
        if (there < label[head]) {
            label[head] = there;
            paths->pred[head] = arc;
            if (paths->done[head])
                heap_place(paths->heap, paths->heap_count++, (heap_entry){there, head});
        }
    }
}

/* Empties the heap, and returns how many vertices that scanned. Lists their arcs if asked to. */
static int settle(wd_paths *paths, const wd_graph *graph, const double *cost, int *arcs) {
    int count = 0;
    while (paths->heap_count > 0) {
        heap_entry top = heap_pop(paths);
        if (top.label > paths->label[top.vertex])
            continue;
        if (arcs)
            arcs[count] = paths->pred[top.vertex];
        count++;
        scan(paths, graph, cost, top.vertex);
    }
    return count;
}

void wd_find_tree(wd_paths *paths, const wd_graph *graph, const double *cost, wd_tree *tree) {
    start(paths, graph, tree->source, true);
    scan(paths, graph, cost, tree->source);
    tree->count = settle(paths, graph, cost, tree->arcs);
}

/* Lists the new tree in the old order, moving a vertex forward only to get before its child. Over
 * the iterations this puts all the near-equal approaches to a vertex before it. */
static void reorder(wd_paths *paths, const wd_graph *graph, wd_tree *tree) {
    bool *waiting = paths->done;
    int *arcs = paths->spare, count = 0;
    waiting[tree->source] = false;
    for (int at = 0; at < tree->count; at++) {
        int first = count;
        for (int vertex = graph->head[tree->arcs[at]]; waiting[vertex];) {
            waiting[vertex] = false;
            arcs[count] = paths->pred[vertex];
            vertex = graph->tail[arcs[count++]];
        }
        for (int last = count - 1; first < last; first++, last--) {
            int arc = arcs[first];
            arcs[first] = arcs[last];
            arcs[last] = arc;
        }
    }
    memcpy(tree->arcs, arcs, (size_t)count * sizeof *arcs);
}

/* Scans the vertices in the old order, which is nearly right. Only a vertex that improves after its
 * turn needs the heap. Mending those at once keeps the damage small; once that has cost half of
 * a whole search, the rest wait for a single search at the end. */
void wd_renew_tree(wd_paths *paths, const wd_graph *graph, const double *cost, wd_tree *tree) {
    start(paths, graph, tree->source, false);
    paths->done[tree->source] = true;
    scan(paths, graph, cost, tree->source);
    int mended = 0;
    for (int at = 0; at < tree->count; at++) {
        int arc = tree->arcs[at], vertex = graph->head[arc];
        bool still_best = paths->label[graph->tail[arc]] + cost[arc] <= paths->label[vertex];
        tree->arcs[at] = paths->pred[vertex] = still_best ? arc : paths->pred[vertex];
        paths->done[vertex] = true;
        scan(paths, graph, cost, vertex);
        if (paths->heap_count > 0 && mended < tree->count / 2)
            mended += settle(paths, graph, cost, NULL);
    }
    if (mended + settle(paths, graph, cost, NULL) > 0)
        reorder(paths, graph, tree);
}
