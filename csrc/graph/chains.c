#include "graph/chains.h"

#include "graph/graph.h"

/* The step that carries on from this one, or -1. */
static int next_step(const wd_edges *edges, const wd_groups *leaving, int step) {
    int vertex = edges->end[step ^ 1], first = leaving->first[vertex];
    if (edges->kept[vertex] || leaving->first[vertex + 1] - first != 2)
        return -1;
    int next = leaving->items[first + (leaving->items[first] == (step ^ 1))];
    return edges->kind[next] == edges->kind[step] && edges->kind[next ^ 1] == edges->kind[step ^ 1]
               ? next
               : -1;
}

/* A ring starts with the given step. */
static int first_step(const wd_edges *edges, const wd_groups *leaving, int step) {
    for (int back = step ^ 1;;) {
        int next = next_step(edges, leaving, back);
        if (next < 0 || next == (step ^ 1))
            return next < 0 ? back ^ 1 : step;
        back = next;
    }
}

wd_status wd_find_chains(wd_job *job, const wd_edges *edges, int *steps, bool *starts) {
    wd_pool pool = {0};
    wd_groups leaving = wd_group_by(&pool, 2 * edges->count, edges->end, edges->vertex_count);
    bool *listed = WD_NEW(&pool, bool, edges->count);
    for (int edge = 0, count = 0; !pool.failed && edge < edges->count; edge++) {
        if (listed[edge])
            continue;
        int start = count, step = first_step(edges, &leaving, 2 * edge);
        for (; step >= 0 && !listed[step / 2]; step = next_step(edges, &leaving, step)) {
            listed[step / 2] = true;
            starts[count] = count == start;
            steps[count++] = step;
        }
    }
    wd_status status = pool.failed ? wd_no_memory(job) : wd_check_cancel(job);
    wd_pool_free(&pool);
    return status;
}
