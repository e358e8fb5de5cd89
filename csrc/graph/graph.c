#include "graph/graph.h"

/* [key], and one past the last: how many keys are smaller. */
static int *count_smaller(wd_pool *pool, int count, const int *key, int key_count) {
    int *first = WD_NEW(pool, int, key_count + 1);
    if (!first)
        return NULL;
    for (int item = 0; item < count; item++)
        if (key[item] >= 0)
            first[key[item] + 1]++;
    for (int k = 0; k < key_count; k++)
        first[k + 1] += first[k];
    return first;
}

wd_graph wd_graph_of(wd_pool *pool, int vertex_count, int arc_count, const int *tail,
                     const int *head) {
    return (wd_graph){vertex_count, arc_count, count_smaller(pool, arc_count, tail, vertex_count),
                      tail, head};
}

wd_groups wd_group_by(wd_pool *pool, int count, const int *key, int key_count) {
    wd_groups groups = {count_smaller(pool, count, key, key_count), WD_NEW(pool, int, count)};
    int *placed = WD_NEW(pool, int, key_count);
    if (!groups.first || !groups.items || !placed)
        return (wd_groups){0};
    for (int item = 0; item < count; item++)
        if (key[item] >= 0)
            groups.items[groups.first[key[item]] + placed[key[item]]++] = item;
    wd_pool_release(pool, placed);
    return groups;
}
