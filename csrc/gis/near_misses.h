/* Dead ends that all but touch another link. */
#pragma once

#include "base/table.h"

typedef struct {
    const wd_table *links; /* with a CRS */
    const int (*nodes)[2]; /* [row] the link's two nodes */
    int count;
    const double (*places)[2]; /* [dead end] x and y */
    const int *neighbour;      /* [dead end] the node that it leads to */
    double reach;              /* metres */
} wd_dead_ends;

/* A new table with row and metres for each dead end: the nearest link within reach that does not
 * end at its neighbour, or -1. O((vertices + dead ends) log vertices). */
wd_status wd_near_misses(wd_job *job, const wd_dead_ends *ends, wd_table **result);
