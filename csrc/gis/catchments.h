/* The ground within a radius of each station that is nearer to it than to any other. */
#pragma once

#include "base/table.h"

/* Both tables are the caller's, who frees them whatever the outcome. */
typedef struct {
    wd_table *areas;  /* a polygon for each station, in the stations' CRS, and its area_km2 */
    wd_table *shares; /* row, station, share: the part of a population row in a catchment */
} wd_catchments;

/* Stations are points, and the radius is in metres. The population is points, or polygons whose
 * people are spread evenly. Stations that are equally near share equally. Either both layers have a
 * CRS, or neither. O((stations + population) * stations within twice the radius). */
wd_status wd_find_catchments(wd_job *job, const wd_table *stations, const wd_table *population,
                             double radius, wd_catchments *catchments);
