/* Where lines are cut, and which cuts make one node. Private to noding.c, cuts.c and junctions.c.
 */
#pragma once

#include "gis/polylines.h"

/* Points this close are the same, whatever the tolerance: they differ by rounding. */
#define WD_SAME_METRES 0.001

typedef struct {
    int line, segment;
    double along; /* metres from the line's start */
    wd_vertex point;
    bool is_end;
    int number; /* its place before the cuts were sorted */
    int node;   /* the cut that gives the node its place */
} wd_cut;

/* Two cuts that should be one node. */
typedef struct {
    int cuts[2];
    double metres;
    bool mends; /* one of them is a loose end */
} wd_join;

typedef struct {
    wd_polylines lines;
    const int *level; /* [row] */
    double tolerance; /* metres, at least WD_SAME_METRES */

    int cut_count, join_count;
    wd_cut *cuts; /* by line and along */
    wd_join *joins;
    wd_pool pool;
} wd_cutting;

/* Fills the cuts, but for their nodes, and the joins. */
wd_status wd_find_cuts(wd_job *job, wd_cutting *cutting);

/* Sets each cut's node. */
wd_status wd_join_cuts(wd_job *job, wd_cutting *cutting);
