/* Reads a links table as a road model would, but lists the bad cells and goes on. */
#pragma once

#include "road/input.h"

/* links has a row for each open direction: row, backward, link_id, from_node, to_node (as the table
 * has them), free_time, length, capacity, toll, alpha, beta, preload, vdf and classes; a bad value
 * is empty. faults has row, field, value, cause and remedy. Fails only if a field is missing. The
 * tables' links, measure, period and default_capacity are used. O(rows). */
wd_status wd_survey_links(wd_job *job, const wd_road_tables *tables, wd_table **links,
                          wd_table **faults);
