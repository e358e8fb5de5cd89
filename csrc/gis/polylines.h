/* A table's lines as plain vertices, in the table's own CRS. */
#pragma once

#include "base/table.h"

typedef struct {
    double x, y, z;
} wd_vertex;

/* How a CRS is stretched at one place: a step (x, y) is sqrt(xx x² + 2 xy x y + yy y²) metres. */
typedef struct {
    double xx, xy, yy;
} wd_stretch;

/* A line for each part of each row, in their order, with curves as short chords. No vertex repeats
 * the one before it, and each line has at least two. Segment n runs from vertex n to n + 1. */
typedef struct {
    int count, vertex_count;
    int *row;            /* [line] */
    int *first;          /* [line], and one past the last: its first vertex */
    wd_vertex *vertices; /* [vertex] */
    int *line;           /* [vertex] */
    bool has_z;

    /* Set by wd_polylines_measure. */
    wd_stretch *stretch; /* [line] */
    double *along;       /* [vertex] metres from the start of its line */
    wd_pool pool;
} wd_polylines;

/* Points, polygons, lines of no length and lines with a coordinate that is no number are passed
 * over. Zero the lines before, and free their pool after, whatever the outcome. O(vertices). */
wd_status wd_polylines_read(wd_job *job, const wd_table *table, wd_polylines *lines);

/* Needs a CRS. The metres serve tolerances; lengths come from gis/measure.h. O(vertices). */
wd_status wd_polylines_measure(wd_job *job, const wd_table *table, wd_polylines *lines);

static inline double wd_metres(const wd_stretch *stretch, wd_vertex a, wd_vertex b) {
    double x = b.x - a.x, y = b.y - a.y;
    return sqrt(fmax(0, stretch->xx * x * x + 2 * stretch->xy * x * y + stretch->yy * y * y));
}

/* Exactly a at 0, and b at 1. */
wd_vertex wd_between(wd_vertex a, wd_vertex b, double share);

/* Where the point's foot lies on the straight line through the segment: 0 to 1 if on it. */
double wd_foot(const wd_polylines *lines, int segment, wd_vertex point);

/* The point so many metres from the line's start. O(log vertices). */
wd_vertex wd_point_along(const wd_polylines *lines, int line, double metres);

/* Gives the row a line, or a point if there is one vertex. False on failure. */
bool wd_set_vertices(wd_table *table, int row, const wd_vertex *vertices, int count, bool has_z);

/* A new table with start_x, start_y, mid_x, mid_y, end_x and end_y for each row; empty where it has
 * no line. The middle is that of the first part. */
wd_status wd_line_points(wd_job *job, const wd_table *table, wd_table **result);

/* A new table with only the lines, each row's parts joined, and reversed where asked. */
wd_status wd_turn_lines(wd_job *job, const wd_table *table, const bool *reverse, wd_table **result);
