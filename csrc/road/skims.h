/* What a trip costs between two zones. */
#pragma once

#include "base/table.h"
#include "road/input.h"
#include "road/routes.h"

enum {
    WD_MAX_SKIM_ROWS = 200000000
};

/* A row for each pair with trips, or for every pair, by class, origin and destination. The cost is
 * the least; time, distance and money are means over the routes. All four are empty where there is
 * no route. O(origins * arcs + rows). */
wd_status wd_skim_table(wd_job *job, const wd_road_input *input, wd_routes *routes, bool every_pair,
                        wd_table **table);

/* A demand table of the pairs whose trips[pair] are above 0. O(pairs). */
wd_status wd_pair_table(wd_job *job, const wd_road_input *input, const char *name,
                        const double *trips, wd_table **table);
