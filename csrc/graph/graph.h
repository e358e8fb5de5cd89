/* A directed graph, with its arcs numbered in the order of their tails. */
#pragma once

#include "base/memory.h"

typedef struct {
    int vertex_count;
    int arc_count;
    const int *first_arc; /* [vertex], and one past the last: its arcs end where the next's start */
    const int *tail;      /* [arc] */
    const int *head;      /* [arc] */
} wd_graph;

/* A graph over these arrays, which must be sorted by tail and outlive it. Sets pool->failed on
 * failure. O(vertices + arcs). */
wd_graph wd_graph_of(wd_pool *pool, int vertex_count, int arc_count, const int *tail,
                     const int *head);

/* A stable counting sort of the items 0 .. count - 1 by key[item], which is below key_count; items
 * with a negative key are left out. Both arrays are NULL on failure. O(count + key_count). */
typedef struct {
    int *first; /* [key], and one past the last: where its items start */
    int *items;
} wd_groups;
wd_groups wd_group_by(wd_pool *pool, int count, const int *key, int key_count);
