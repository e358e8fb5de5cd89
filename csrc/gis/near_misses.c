#include "gis/near_misses.h"

#include "gis/boxes.h"

static void note_nearest(const wd_dead_ends *ends, const wd_polylines *lines, const wd_boxes *boxes,
                         int end, wd_table *table) {
    wd_vertex point = {ends->places[end][0], ends->places[end][1], 0};
    double least = INFINITY;
    wd_set_integer(table->columns[0], end, -1);
    for (int index = 0; index < boxes->found_count; index++) {
        int segment = boxes->found[index], line = lines->line[segment], row = lines->row[line];
        if (ends->nodes[row][0] == ends->neighbour[end] ||
            ends->nodes[row][1] == ends->neighbour[end])
            continue;
        wd_vertex foot = wd_between(lines->vertices[segment], lines->vertices[segment + 1],
                                    wd_foot(lines, segment, point));
        double gap = wd_metres(&lines->stretch[line], point, foot);
        if (gap > ends->reach || gap >= least)
            continue;
        least = gap;
        wd_set_integer(table->columns[0], end, row);
        wd_set_real(table->columns[1], end, gap);
    }
}

static wd_status search(wd_job *job, const wd_dead_ends *ends, wd_polylines *lines, wd_boxes *boxes,
                        wd_table *table) {
    if (!table || !wd_table_add(table, "row", WD_INTEGER) ||
        !wd_table_add(table, "metres", WD_REAL))
        return wd_no_memory(job);
    WD_TRY(wd_polylines_read(job, ends->links, lines));
    WD_TRY(wd_polylines_measure(job, ends->links, lines));
    WD_TRY(wd_boxes_of_segments(job, lines, ends->reach, boxes));
    for (int end = 0; end < ends->count; end++) {
        const double *at = ends->places[end];
        WD_TRY(wd_boxes_find(job, boxes, (wd_box){at[0], at[1], at[0], at[1]}));
        note_nearest(ends, lines, boxes, end, table);
    }
    return WD_OK;
}

wd_status wd_near_misses(wd_job *job, const wd_dead_ends *ends, wd_table **result) {
    wd_polylines lines = {0};
    wd_boxes boxes = {0};
    wd_table *table = wd_table_new("near misses", ends->count);
    wd_status status = search(job, ends, &lines, &boxes, table);
    wd_boxes_close(&boxes);
    wd_pool_free(&lines.pool);
    if (status == WD_OK)
        *result = table;
    else
        wd_table_free(table);
    return status;
}
