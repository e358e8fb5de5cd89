/* Strongly connected components: the largest sets of vertices that can all reach each other. */
#pragma once

#include "graph/graph.h"

/* Numbered by falling size, then by their lowest vertex, so that 0 is the main part. */
typedef struct {
    int count;
    int *of;   /* [vertex] its component */
    int *size; /* [component] its number of vertices */
} wd_components;

/* The arrays lie in the pool; on failure they are NULL and pool->failed is set. Tarjan's method
 * (1972) without recursion. O(vertices + arcs). */
wd_components wd_strong_components(wd_pool *pool, const wd_graph *graph);

/* The same for arcs in any order. An arc with a negative tail is left out. */
wd_components wd_components_of_arcs(wd_pool *pool, int vertex_count, int arc_count, const int *tail,
                                    const int *head);
