/* Zones' shapes: their centres, the areas that hold them, and their unions. Each function makes a
 * new table, and treats a row without a shape as empty. */
#pragma once

#include "base/table.h"

/* x and y of each row: its centroid, or a point inside a polygon whose centroid lies outside. In
 * the given CRS, unless that or the table's is "". */
wd_status wd_shape_centres(wd_job *job, const wd_table *table, const char *crs, wd_table **result);

/* row for each of the points (x, y): the first of the areas that holds it, or -1. */
wd_status wd_locate_points(wd_job *job, const wd_table *areas, const double (*points)[2], int count,
                           wd_table **result);

/* Of each line against the first of the areas, in the same CRS: share, the part of its length that
 * is inside, and visits, the number of separate stretches or points that it has there. */
wd_status wd_clip_lines(wd_job *job, const wd_table *lines, const wd_table *areas,
                        wd_table **result);

/* A shape for each group[row]: the union of its polygons, or else the centroid of its shapes. */
wd_status wd_merge_shapes(wd_job *job, const wd_table *table, const int *group, int group_count,
                          wd_table **result);

/* wkt for each row. */
wd_status wd_shape_texts(wd_job *job, const wd_table *table, wd_table **result);
