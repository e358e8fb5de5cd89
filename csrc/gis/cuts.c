#include "gis/cuts.h"

#include <stdlib.h>

#include "gis/boxes.h"

enum {
    MOST_CUTS = 100000000
};

/* Returns the cut, or -1 if memory ran out. */
static int add_cut(wd_cutting *cutting, int segment, double share) {
    if (!WD_RESERVE(&cutting->pool, cutting->cuts, cutting->cut_count + 1))
        return -1;
    const wd_polylines *lines = &cutting->lines;
    const double *along = lines->along + segment;
    share = fmin(fmax(share, 0), 1);
    cutting->cuts[cutting->cut_count] =
        (wd_cut){lines->line[segment], segment,
                 share == 1 ? along[1] : fmin(along[0] + share * (along[1] - along[0]), along[1]),
                 wd_between(lines->vertices[segment], lines->vertices[segment + 1], share),
                 .number = cutting->cut_count};
    return cutting->cut_count++;
}

static void add_join(wd_cutting *cutting, int one, int other, double metres) {
    if (one >= 0 && other >= 0 &&
        WD_RESERVE(&cutting->pool, cutting->joins, cutting->join_count + 1))
        cutting->joins[cutting->join_count++] = (wd_join){{one, other}, metres, false};
}

/* The ends of line n are the cuts 2n and 2n + 1. -1 for a vertex between them. */
static int end_at(const wd_polylines *lines, int vertex) {
    int line = lines->line[vertex];
    if (vertex == lines->first[line])
        return 2 * line;
    return vertex == lines->first[line + 1] - 1 ? 2 * line + 1 : -1;
}

static bool share_level(const wd_cutting *cutting, int one, int other) {
    const wd_polylines *lines = &cutting->lines;
    return cutting->level[lines->row[lines->line[one]]] ==
           cutting->level[lines->row[lines->line[other]]];
}

static double gap_to(const wd_polylines *lines, int vertex, wd_vertex point) {
    return wd_metres(&lines->stretch[lines->line[vertex]], point, lines->vertices[vertex]);
}

/* Joins a line's end to those of the segment's line, if the segment has one near. */
static void join_ends(wd_cutting *cutting, int vertex, int segment) {
    const wd_polylines *lines = &cutting->lines;
    for (int other = segment; other <= segment + 1; other++) {
        double gap = gap_to(lines, other, lines->vertices[vertex]);
        if (other > vertex && end_at(lines, other) >= 0 && gap <= cutting->tolerance)
            add_join(cutting, end_at(lines, vertex), end_at(lines, other), gap);
    }
}

/* Whether the point comes no nearer to the line just beyond the segment. */
static bool is_nearest(const wd_polylines *lines, int segment, double share, wd_vertex point) {
    if (share < 0)
        return end_at(lines, segment) < 0 && wd_foot(lines, segment - 1, point) >= 1;
    return share <= 1 ||
           (end_at(lines, segment + 1) < 0 && wd_foot(lines, segment + 1, point) <= 0);
}

/* Whether an end that is so far from a line, at that place, should rather join the line's end. */
static bool is_beside_end(const wd_cutting *cutting, int line, double along, wd_vertex point) {
    const wd_polylines *lines = &cutting->lines;
    int ends[] = {lines->first[line], lines->first[line + 1] - 1};
    for (int side = 0; side < 2; side++)
        if (fabs(lines->along[ends[side]] - along) <= cutting->tolerance &&
            gap_to(lines, ends[side], point) <= cutting->tolerance)
            return true;
    return false;
}

/* Joins a vertex, which lies on own_segment, to the segment if it touches it, or is an end within
 * the tolerance. Returns whether it touches. */
static bool join_vertex(wd_cutting *cutting, int vertex, int own_segment, int segment) {
    const wd_polylines *lines = &cutting->lines;
    wd_vertex point = lines->vertices[vertex];
    int end = end_at(lines, vertex), line = lines->line[segment];
    if (end >= 0)
        join_ends(cutting, vertex, segment);
    double share = wd_foot(lines, segment, point),
           reach = end >= 0 ? cutting->tolerance : WD_SAME_METRES;
    wd_vertex foot = wd_between(lines->vertices[segment], lines->vertices[segment + 1], share);
    double gap = wd_metres(&lines->stretch[line], point, foot);
    if (gap > reach || !share_level(cutting, vertex, segment))
        return false;
    double along = lines->along[segment] + gap_to(lines, segment, foot);
    bool is_itself = line == lines->line[vertex] && fabs(along - lines->along[vertex]) <= 3 * reach;
    bool touches = gap <= WD_SAME_METRES;
    if (is_itself || (!touches && !is_nearest(lines, segment, share, point)) ||
        (end >= 0 && is_beside_end(cutting, line, along, point)))
        return touches;
    int own = end >= 0 ? end : add_cut(cutting, own_segment, vertex - own_segment);
    add_join(cutting, own, add_cut(cutting, segment, share), gap);
    return touches;
}

static void join_segments(wd_cutting *cutting, GEOSContextHandle_t geos, int one, int other) {
    const wd_polylines *lines = &cutting->lines;
    bool touch = false;
    for (int side = 0; side < 2; side++) {
        touch |= join_vertex(cutting, one + side, one, other);
        touch |= join_vertex(cutting, other + side, other, one);
    }
    const wd_vertex *a = &lines->vertices[one], *b = &lines->vertices[other];
    wd_vertex crossing = {0};
    if (touch || !share_level(cutting, one, other) ||
        GEOSSegmentIntersection_r(geos, a[0].x, a[0].y, a[1].x, a[1].y, b[0].x, b[0].y, b[1].x,
                                  b[1].y, &crossing.x, &crossing.y) != 1)
        return;
    int segments[] = {one, other}, cuts[2];
    for (int side = 0; side < 2; side++) {
        cuts[side] = add_cut(cutting, segments[side], wd_foot(lines, segments[side], crossing));
        if (cuts[side] < 0)
            return;
        cutting->cuts[cuts[side]].point.x = crossing.x;
        cutting->cuts[cuts[side]].point.y = crossing.y;
    }
    add_join(cutting, cuts[0], cuts[1], 0);
}

static wd_status search_segments(wd_job *job, wd_cutting *cutting, wd_boxes *boxes) {
    const wd_polylines *lines = &cutting->lines;
    /* Twice the tolerance, since the stretch differs a little from line to line. */
    WD_TRY(wd_boxes_of_segments(job, lines, 2 * cutting->tolerance, boxes));
    for (int one = 0; one < lines->vertex_count - 1; one++) {
        if (lines->line[one] != lines->line[one + 1])
            continue;
        WD_TRY(
            wd_boxes_find(job, boxes, wd_box_of(lines->vertices[one], lines->vertices[one + 1])));
        for (int index = 0; index < boxes->found_count; index++)
            if (boxes->found[index] > one)
                join_segments(cutting, boxes->geos, one, boxes->found[index]);
        if (cutting->pool.failed)
            return wd_no_memory(job);
        if (cutting->cut_count > MOST_CUTS || cutting->join_count > MOST_CUTS)
            return wd_fail(job, WD_BAD_INPUT,
                           "The lines meet more than 100 million times. Lower the tolerance, or "
                           "build the network in parts.");
        job->done = 0.7 * one / lines->vertex_count;
    }
    return WD_OK;
}

/* A line's start comes before all its other cuts, and its end after them. */
static int compare_cuts(const void *left, const void *right) {
    const wd_cut *a = left, *b = right;
    if (a->line != b->line)
        return a->line - b->line;
    int a_side = a->is_end ? 2 * (a->number % 2) : 1, b_side = b->is_end ? 2 * (b->number % 2) : 1;
    if (a_side != b_side)
        return a_side - b_side;
    return a->along != b->along ? (a->along < b->along ? -1 : 1) : a->number - b->number;
}

static wd_status sort_cuts(wd_job *job, wd_cutting *cutting) {
    wd_cut *cuts = cutting->cuts;
    int *place = WD_NEW(&cutting->pool, int, cutting->cut_count); /* [number] */
    if (!place)
        return wd_no_memory(job);
    qsort(cuts, (size_t)cutting->cut_count, sizeof *cuts, compare_cuts);
    for (int cut = 0; cut < cutting->cut_count; cut++)
        place[cuts[cut].number] = cut;
    for (int join = 0; join < cutting->join_count; join++)
        for (int side = 0; side < 2; side++)
            cutting->joins[join].cuts[side] = place[cutting->joins[join].cuts[side]];
    for (int cut = 1; cut < cutting->cut_count; cut++) {
        double gap = cuts[cut].along - cuts[cut - 1].along;
        if (cuts[cut].line == cuts[cut - 1].line && gap <= cutting->tolerance)
            add_join(cutting, cut - 1, cut, gap);
    }
    return cutting->pool.failed ? wd_no_memory(job) : wd_check_cancel(job);
}

wd_status wd_find_cuts(wd_job *job, wd_cutting *cutting) {
    const wd_polylines *lines = &cutting->lines;
    for (int line = 0; line < lines->count; line++)
        for (int side = 0; side < 2; side++) {
            int cut = add_cut(cutting, lines->first[line + side] - 2 * side, side);
            if (cut < 0)
                return wd_no_memory(job);
            cutting->cuts[cut].is_end = true;
        }
    wd_boxes boxes;
    wd_status status = search_segments(job, cutting, &boxes);
    wd_boxes_close(&boxes);
    WD_TRY(status);
    return sort_cuts(job, cutting);
}
