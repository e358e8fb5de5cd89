#include "checks/main_part.h"

#include "graph/components.h"
#include "road/movements.h"

static wd_status find(wd_job *job, wd_pool *pool, const wd_road_model *model, const bool *ignored,
                      bool *inside) {
    wd_movements moves;
    WD_TRY(wd_list_movements(job, model, pool, &moves));
    for (int move = 0; move < moves.count; move++)
        if (ignored[moves.rules[move].link])
            moves.tail[move] = -1;
    wd_components parts =
        wd_components_of_arcs(pool, moves.vertex_count, moves.count, moves.tail, moves.head);
    if (!parts.of)
        return wd_no_memory(job);
    for (int link = 0; link < model->link_count; link++)
        inside[link] = false;
    for (int move = 0; move < moves.count; move++)
        if (moves.tail[move] >= 0 && !parts.of[moves.tail[move]] && !parts.of[moves.head[move]])
            inside[moves.rules[move].link] = true;
    return WD_OK;
}

wd_status wd_find_main_part(wd_job *job, const wd_road_model *model, const bool *ignored,
                            bool *inside) {
    wd_pool pool = {0};
    wd_status status = find(job, &pool, model, ignored, inside);
    wd_pool_free(&pool);
    return status;
}
