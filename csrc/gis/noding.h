/* From any lines to links that meet at nodes. */
#pragma once

#include "base/table.h"

/* Cuts the lines where those of one level[row] cross or touch, and joins an end to any other end,
 * or to a line of its level, within the tolerance in metres. The table needs a CRS.
 *
 * links has row, from and to (rows of nodes), and the geometry. Links that lie on each other share
 * a bundle, and differ in opposed if they are drawn against each other. nodes has only points.
 * Vertices keep their coordinates, unless a node takes their place.
 * O((vertices + crossings) log vertices). */
wd_status wd_node_lines(wd_job *job, const wd_table *table, const int *level, double tolerance,
                        wd_table **links, wd_table **nodes);
