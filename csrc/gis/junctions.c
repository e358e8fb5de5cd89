/* Groups cuts into nodes, the nearest first. A node's cuts stay within twice the tolerance of each
 * other, so that a row of short lines cannot draw itself together into a point. */
#include <stdlib.h>

#include "base/poll.h"
#include "gis/boxes.h"
#include "gis/cuts.h"

/* The cut that stands for a group holds its values. */
typedef struct {
    int arms; /* how many ways lead from the node's place */
    wd_box box;
} junction;

static int node_of(wd_cut *cuts, int cut) {
    while (cuts[cut].node != cut)
        cut = cuts[cut].node = cuts[cuts[cut].node].node;
    return cut;
}

/* The place where most lines meet stays. Coordinates settle a tie, so the order of rows cannot. */
static bool stays(const wd_cut *cuts, const junction *junctions, int one, int other) {
    if (junctions[one].arms != junctions[other].arms)
        return junctions[one].arms > junctions[other].arms;
    wd_vertex a = cuts[one].point, b = cuts[other].point;
    return a.x != b.x ? a.x < b.x : a.y != b.y ? a.y < b.y : one < other;
}

static void apply_join(wd_cutting *cutting, junction *junctions, const wd_join *join) {
    wd_cut *cuts = cutting->cuts;
    int one = node_of(cuts, join->cuts[0]), other = node_of(cuts, join->cuts[1]);
    if (one == other)
        return;
    wd_box a = junctions[one].box, b = junctions[other].box;
    wd_vertex low = {fmin(a.west, b.west), fmin(a.south, b.south), 0};
    wd_vertex high = {fmax(a.east, b.east), fmax(a.north, b.north), 0};
    bool same = join->metres <= WD_SAME_METRES;
    if (!same &&
        wd_metres(&cutting->lines.stretch[cuts[one].line], low, high) > 2 * cutting->tolerance)
        return;
    int kept = stays(cuts, junctions, one, other) ? one : other;
    cuts[one].node = cuts[other].node = kept;
    junctions[kept].box = wd_box_of(low, high);
    if (same)
        junctions[kept].arms = junctions[one].arms + junctions[other].arms;
}

static int compare_joins(const void *left, const void *right) {
    const wd_join *a = left, *b = right;
    if (a->mends != b->mends)
        return b->mends - a->mends;
    if (a->metres != b->metres)
        return a->metres < b->metres ? -1 : 1;
    return a->cuts[0] != b->cuts[0] ? a->cuts[0] - b->cuts[0] : a->cuts[1] - b->cuts[1];
}

static void start_junctions(wd_cutting *cutting, junction *junctions) {
    for (int index = 0; index < cutting->cut_count; index++) {
        wd_cut *cut = &cutting->cuts[index];
        /* Several cuts of a line at one place count once. */
        bool repeats =
            !cut->is_end && (cut->along - cut[-1].along <= WD_SAME_METRES ||
                             (cut[1].is_end && cut[1].along - cut->along <= WD_SAME_METRES));
        cut->node = index;
        junctions[index] =
            (junction){cut->is_end ? 1 : 2 * !repeats, wd_box_of(cut->point, cut->point)};
    }
}

wd_status wd_join_cuts(wd_job *job, wd_cutting *cutting) {
    junction *junctions = WD_NEW(&cutting->pool, junction, cutting->cut_count);
    if (!junctions)
        return wd_no_memory(job);
    start_junctions(cutting, junctions);
    wd_join *joins = cutting->joins;
    int count = 0;
    for (int join = 0; join < cutting->join_count; join++) {
        WD_TRY(wd_poll_row(job, join));
        if (joins[join].metres <= WD_SAME_METRES)
            apply_join(cutting, junctions, &joins[join]);
        else
            joins[count++] = joins[join];
    }
    for (int join = 0; join < count; join++)
        for (int side = 0; side < 2; side++)
            joins[join].mends |=
                junctions[node_of(cutting->cuts, joins[join].cuts[side])].arms == 1;
    if (count > 0)
        qsort(joins, (size_t)count, sizeof *joins, compare_joins);
    for (int join = 0; join < count; join++)
        apply_join(cutting, junctions, &joins[join]);
    for (int cut = 0; cut < cutting->cut_count; cut++)
        cutting->cuts[cut].node = node_of(cutting->cuts, cut);
    wd_pool_release(&cutting->pool, junctions);
    return wd_progress(job, 0.8);
}
