/* Where a vehicle's stops lie along its shape. */
#pragma once

#include "base/job.h"

enum {
    WD_GTFS_MAX_STOPS_BY_POINTS = 500000000
};

typedef struct {
    double x, y; /* in one unit */
} wd_point;

/* Fills place[stop] with the number of an edge of the shape plus the share of it, so that places
 * never decrease and the stops' summed distance from them is small. The nearest point alone would
 * fail on loops, and where a shape returns the way it came. Needs a stop and two points, all
 * finite. O(stops x points) in time and bytes. */
wd_status wd_place_stops(wd_job *job, const wd_point *shape, int point_count, const wd_point *stops,
                         int stop_count, double *place);
