/* The nearest few of many points on a plane. */
#pragma once

#include "base/job.h"

typedef struct {
    int count;
    const double (*xy)[2]; /* [point] metres, finite */
} wd_points;

/* Fills nearest[place * wanted + rank] with a point, the nearest first; of two equally near, the
 * lower comes first. wanted is at most the number of points. Searches an R-tree in growing boxes.
 */
wd_status wd_find_nearest(wd_job *job, wd_points points, wd_points places, int wanted,
                          int *nearest);
