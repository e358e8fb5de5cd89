/* A flat map in metres around a table's shapes, on which to snap, search and take centroids.
 *
 *     wd_plane plane;
 *     WD_TRY(wd_plane_around(job, links, &plane));
 *     WD_TRY(wd_reproject(job, links, plane.crs, &flat));
 *     ...
 *     WD_TRY(wd_reproject(job, flat, links->crs, &back));
 */
#pragma once

#include "base/table.h"

typedef struct {
    char crs[8192];
} wd_plane;

/* A stereographic projection of the table's own datum, centred on its shapes: distances are right
 * to 0.1 % within 400 km. A local CRS, such as a drawing's, is only scaled to metres. Without a CRS
 * the plane has none either, and its unit is the table's. O(vertices). */
wd_status wd_plane_around(wd_job *job, const wd_table *table, wd_plane *plane);

/* A copy of the table with its shapes in that CRS; the caller frees it. If either CRS is "", the
 * coordinates stay as they are. Shapes that cannot be transformed are an error. O(vertices). */
wd_status wd_reproject(wd_job *job, const wd_table *table, const char *crs, wd_table **result);
