#include "gis/nearest.h"

#include "gis/boxes.h"

static const double FIRST_RADIUS = 25; /* metres */

static double distance(const double *a, const double *b) {
    return hypot(a[0] - b[0], a[1] - b[1]);
}

/* Keeps the nearest of the found points that lie within the radius, and returns how many. */
static int keep_nearest(const wd_boxes *boxes, wd_points points, const double *place, double radius,
                        int wanted, int *best) {
    int count = 0;
    for (int index = 0; index < boxes->found_count; index++) {
        int point = boxes->found[index];
        double metres = distance(points.xy[point], place);
        if (metres > radius ||
            (count == wanted && metres >= distance(points.xy[best[count - 1]], place)))
            continue;
        int at = count < wanted ? count++ : count - 1;
        for (; at > 0 && metres < distance(points.xy[best[at - 1]], place); at--)
            best[at] = best[at - 1];
        best[at] = point;
    }
    return count;
}

static wd_box box_around(const double *xy, double radius) {
    return (wd_box){xy[0] - radius, xy[1] - radius, xy[0] + radius, xy[1] + radius};
}

static wd_status search(wd_job *job, wd_boxes *boxes, wd_points points, wd_points places,
                        int wanted, int *nearest) {
    WD_TRY(wd_boxes_open(job, points.count, boxes));
    for (int point = 0; point < points.count; point++)
        WD_TRY(wd_boxes_add(job, boxes, point, box_around(points.xy[point], 0)));
    for (int place = 0; place < places.count; place++, nearest += wanted) {
        double radius = FIRST_RADIUS;
        for (int count = 0; count < wanted;) {
            WD_TRY(wd_progress(job, (double)place / places.count));
            WD_TRY(wd_boxes_find(job, boxes, box_around(places.xy[place], radius)));
            count = keep_nearest(boxes, points, places.xy[place], radius, wanted, nearest);
            radius *= 2;
        }
    }
    return WD_OK;
}

wd_status wd_find_nearest(wd_job *job, wd_points points, wd_points places, int wanted,
                          int *nearest) {
    wd_boxes boxes = {0};
    wd_status status = search(job, &boxes, points, places, wanted, nearest);
    wd_boxes_close(&boxes);
    return status;
}
