#include "gis/noding.h"

#include <stdlib.h>

#include "base/poll.h"
#include "gis/cuts.h"

/* A line from one cut to the next. */
typedef struct {
    const wd_cut *from, *to;
    int bundle;   /* the first piece that it lies on, perhaps itself */
    bool opposed; /* to that piece */
} piece;

typedef struct {
    int low, high, piece;
} node_pair;

typedef struct {
    wd_cutting cutting;
    int count;
    piece *pieces; /* by line and along */
    int *arms;     /* [node] how many bundles end at it; a line's end counts as three */
    int *node_row; /* [node] its row in the output, plus 1 */
    wd_vertex *drawn;
    wd_table *links, *nodes;
} noding;

enum {
    ROW,
    FROM,
    TO,
    BUNDLE,
    OPPOSED,
    COLUMN_COUNT
};

static double length_of(const piece *part) {
    return part->to->along - part->from->along;
}

/* What lies within one node, such as an overshoot, makes no piece. */
static void make_pieces(noding *work) {
    const wd_cutting *cutting = &work->cutting;
    for (int cut = 1; cut < cutting->cut_count; cut++) {
        piece next = {&cutting->cuts[cut - 1], &cutting->cuts[cut], work->count, false};
        if (next.from->line == next.to->line &&
            (next.from->node != next.to->node || length_of(&next) > 3 * cutting->tolerance))
            work->pieces[work->count++] = next;
    }
}

/* Whether each vertex of one piece, and its middle, is near the point as far along the other. */
static bool follows(const wd_cutting *cutting, const piece *one, const piece *other, bool opposed) {
    const wd_polylines *lines = &cutting->lines;
    for (int vertex = one->from->segment; vertex <= one->to->segment; vertex++) {
        double along = vertex == one->from->segment ? length_of(one) / 2
                                                    : lines->along[vertex] - one->from->along;
        double share = length_of(one) > 0 ? along / length_of(one) : 0;
        wd_vertex here = wd_point_along(lines, one->from->line, one->from->along + along);
        wd_vertex there =
            wd_point_along(lines, other->from->line,
                           other->from->along + (opposed ? 1 - share : share) * length_of(other));
        if (wd_metres(&lines->stretch[one->from->line], here, there) > 2 * cutting->tolerance)
            return false;
    }
    return true;
}

/* For pieces between the same nodes. */
static bool add_to_bundle(const wd_cutting *cutting, piece *part, const piece *first) {
    const int *row = cutting->lines.row;
    if (cutting->level[row[part->from->line]] != cutting->level[row[first->from->line]])
        return false;
    for (int opposed = 0; opposed < 2; opposed++)
        if ((opposed ? part->to : part->from)->node == first->from->node &&
            follows(cutting, part, first, opposed) && follows(cutting, first, part, opposed)) {
            part->bundle = first->bundle;
            part->opposed = opposed;
            return true;
        }
    return false;
}

static int compare_pairs(const void *left, const void *right) {
    const node_pair *a = left, *b = right;
    return a->low != b->low     ? a->low - b->low
           : a->high != b->high ? a->high - b->high
                                : a->piece - b->piece;
}

static wd_status find_bundles(wd_job *job, noding *work, node_pair *pairs) {
    for (int index = 0; index < work->count; index++) {
        int from = work->pieces[index].from->node, to = work->pieces[index].to->node;
        pairs[index] = (node_pair){from < to ? from : to, from < to ? to : from, index};
    }
    qsort(pairs, (size_t)work->count, sizeof *pairs, compare_pairs);
    /* The first pieces of the bundles between the current nodes are kept from start to end. */
    for (int index = 0, start = 0, end = 0; index < work->count; index++) {
        WD_TRY(wd_poll_row(job, index));
        node_pair next = pairs[index];
        if (next.low != pairs[start].low || next.high != pairs[start].high)
            start = end = index;
        int first = start;
        while (first < end && !add_to_bundle(&work->cutting, &work->pieces[next.piece],
                                             &work->pieces[pairs[first].piece]))
            first++;
        if (first == end)
            pairs[end++] = next;
    }
    return WD_OK;
}

/* Whether the line goes on from the piece before into this one, without turning back. */
static bool goes_on(const noding *work, int index) {
    const piece *part = &work->pieces[index];
    return index > 0 && index < work->count && part[-1].to->line == part->from->line &&
           part[-1].bundle != part->bundle;
}

/* Lines that lie on each other touch at every vertex. Only two arms meet there, so it is no node.
 */
static void count_arms(noding *work) {
    for (int index = 0; index < work->count; index++) {
        const piece *part = &work->pieces[index];
        int own = part->bundle == index;
        work->arms[part->from->node] += goes_on(work, index) ? own : 3;
        work->arms[part->to->node] += goes_on(work, index + 1) ? own : 3;
    }
}

/* The node's place, at the height of the cut's own line. */
static wd_vertex place_of(const noding *work, const wd_cut *cut) {
    wd_vertex place = work->cutting.cuts[cut->node].point;
    return (wd_vertex){place.x, place.y, cut->point.z};
}

/* The node's row in the output, or -1 if memory ran out. */
static int output_node(noding *work, int node) {
    if (work->node_row[node] == 0) {
        int row = work->nodes->row_count;
        if (!wd_table_resize(work->nodes, row + 1) ||
            !wd_set_vertices(work->nodes, row, &work->cutting.cuts[node].point, 1,
                             work->cutting.lines.has_z))
            return -1;
        work->node_row[node] = row + 1;
    }
    return work->node_row[node] - 1;
}

static int draw_link(noding *work, const wd_cut *from, const wd_cut *to) {
    const wd_polylines *lines = &work->cutting.lines;
    int count = 0;
    work->drawn[count++] = place_of(work, from);
    for (int vertex = from->segment + 1; vertex <= to->segment; vertex++)
        if (lines->along[vertex] > from->along + WD_SAME_METRES &&
            lines->along[vertex] < to->along - WD_SAME_METRES)
            work->drawn[count++] = lines->vertices[vertex];
    work->drawn[count++] = place_of(work, to);
    return count;
}

static bool output_link(noding *work, const piece *first, const piece *last) {
    const piece *least = first;
    for (const piece *part = first; part <= last; part++)
        least = part->bundle < least->bundle ? part : least;
    int row = work->links->row_count, from = output_node(work, first->from->node);
    int values[COLUMN_COUNT] = {work->cutting.lines.row[first->from->line], from,
                                output_node(work, last->to->node), least->bundle, least->opposed};
    if (from < 0 || values[TO] < 0 || !wd_table_resize(work->links, row + 1))
        return false;
    for (int column = 0; column < COLUMN_COUNT; column++)
        wd_set_integer(work->links->columns[column], row, values[column]);
    return wd_set_vertices(work->links, row, work->drawn, draw_link(work, first->from, last->to),
                           work->cutting.lines.has_z);
}

static wd_status start_outputs(wd_job *job, const wd_table *table, noding *work) {
    static const char *const names[COLUMN_COUNT] = {"row", "from", "to", "bundle", "opposed"};
    work->links = wd_table_new("links", 0);
    work->nodes = wd_table_new("nodes", 0);
    if (!work->links || !work->nodes)
        return wd_no_memory(job);
    int z = work->cutting.lines.has_z ? 1000 : 0;
    wd_table_add_geometry(work->nodes, z + 1, table->crs);
    wd_table_add_geometry(work->links, z + 2, table->crs);
    for (int column = 0; column < COLUMN_COUNT; column++)
        wd_table_add(work->links, names[column], WD_INTEGER);
    return work->links->pool.failed || work->nodes->pool.failed ? wd_no_memory(job) : WD_OK;
}

static wd_status node_lines(wd_job *job, const wd_table *table, noding *work) {
    wd_cutting *cutting = &work->cutting;
    WD_TRY(wd_polylines_read(job, table, &cutting->lines));
    WD_TRY(start_outputs(job, table, work));
    if (cutting->lines.count == 0)
        return WD_OK;
    WD_TRY(wd_polylines_measure(job, table, &cutting->lines));
    WD_TRY(wd_find_cuts(job, cutting));
    WD_TRY(wd_join_cuts(job, cutting));
    work->pieces = WD_NEW(&cutting->pool, piece, cutting->cut_count);
    work->arms = WD_NEW(&cutting->pool, int, cutting->cut_count);
    work->node_row = WD_NEW(&cutting->pool, int, cutting->cut_count);
    work->drawn = WD_NEW(&cutting->pool, wd_vertex, cutting->lines.vertex_count);
    node_pair *pairs = WD_NEW(&cutting->pool, node_pair, cutting->cut_count);
    if (cutting->pool.failed)
        return wd_no_memory(job);
    make_pieces(work);
    WD_TRY(find_bundles(job, work, pairs));
    count_arms(work);
    for (int first = 0, last = 0; last < work->count; last++) {
        WD_TRY(wd_poll_row(job, last));
        if (work->arms[work->pieces[last].to->node] == 2)
            continue;
        if (!output_link(work, &work->pieces[first], &work->pieces[last]))
            return wd_no_memory(job);
        first = last + 1;
    }
    return WD_OK;
}

wd_status wd_node_lines(wd_job *job, const wd_table *table, const int *level, double tolerance,
                        wd_table **links, wd_table **nodes) {
    noding work = {.cutting = {.level = level, .tolerance = fmax(tolerance, WD_SAME_METRES)}};
    wd_status status = node_lines(job, table, &work);
    wd_pool_free(&work.cutting.lines.pool);
    wd_pool_free(&work.cutting.pool);
    if (status == WD_OK) {
        *links = work.links;
        *nodes = work.nodes;
    } else {
        wd_table_free(work.links);
        wd_table_free(work.nodes);
    }
    return status;
}
