#include "checks/reach.h"

#include "graph/components.h"

typedef struct {
    wd_components parts;
    wd_groups exits; /* by part: the arcs that leave it */
    const int *head; /* [arc] */
    int *seen_from;  /* [part] the last origin that reached it, plus 1 */
    int *stack;
} search;

static void search_from(search *work, int origin) {
    int count = 0;
    work->stack[count++] = origin;
    work->seen_from[origin] = origin + 1;
    while (count > 0) {
        int part = work->stack[--count];
        for (int at = work->exits.first[part]; at < work->exits.first[part + 1]; at++) {
            int next = work->parts.of[work->head[work->exits.items[at]]];
            if (work->seen_from[next] != origin + 1)
                work->stack[count++] = next;
            work->seen_from[next] = origin + 1;
        }
    }
}

static wd_status find_reached(wd_job *job, wd_pool *pool, int vertex_count, wd_vertex_pairs arcs,
                              wd_vertex_pairs trips, bool *reached) {
    search work = {wd_components_of_arcs(pool, vertex_count, arcs.count, arcs.from, arcs.to),
                   .head = arcs.to, .seen_from = WD_NEW(pool, int, vertex_count),
                   .stack = WD_NEW(pool, int, vertex_count)};
    int *left = WD_NEW(pool, int, arcs.count), *start = WD_NEW(pool, int, trips.count);
    if (pool->failed)
        return wd_no_memory(job);
    const int *part = work.parts.of;
    for (int arc = 0; arc < arcs.count; arc++)
        left[arc] = part[arcs.from[arc]] == part[arcs.to[arc]] ? -1 : part[arcs.from[arc]];
    for (int trip = 0; trip < trips.count; trip++)
        start[trip] = part[trips.from[trip]];
    work.exits = wd_group_by(pool, arcs.count, left, work.parts.count);
    wd_groups starts = wd_group_by(pool, trips.count, start, work.parts.count);
    if (pool->failed)
        return wd_no_memory(job);
    for (int origin = 0; origin < work.parts.count; origin++) {
        if (starts.first[origin] == starts.first[origin + 1])
            continue;
        WD_TRY(wd_check_cancel(job));
        search_from(&work, origin);
        for (int at = starts.first[origin]; at < starts.first[origin + 1]; at++)
            reached[starts.items[at]] =
                work.seen_from[part[trips.to[starts.items[at]]]] == origin + 1;
    }
    return WD_OK;
}

wd_status wd_find_reached(wd_job *job, int vertex_count, wd_vertex_pairs arcs,
                          wd_vertex_pairs trips, bool *reached) {
    wd_pool pool = {0};
    wd_status status = find_reached(job, &pool, vertex_count, arcs, trips, reached);
    wd_pool_free(&pool);
    return status;
}
