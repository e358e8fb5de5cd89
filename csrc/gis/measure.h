/* Lengths on the ground. */
#pragma once

#include "base/table.h"

/* Fills km[row] with the geodesic length of the row's lines, on the ellipsoid of the table's CRS;
 * heights are ignored. A local CRS, such as a drawing's, is measured flat in its stated unit. NaN
 * for a row without lines, and for every row if the table has no geometry or no CRS. Coordinates
 * that cannot lie in the CRS are an error. O(vertices). */
wd_status wd_measure_lengths(wd_job *job, const wd_table *table, double *km);
