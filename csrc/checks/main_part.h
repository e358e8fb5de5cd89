/* The part of a road network in which one can drive from anywhere to anywhere. */
#pragma once

#include "base/job.h"
#include "road/model.h"

/* Sets inside[link] for the links of the largest strongly connected part, given the turn bans and
 * without the links that are ignored[link]. O(links + movements). */
wd_status wd_find_main_part(wd_job *job, const wd_road_model *model, const bool *ignored,
                            bool *inside);
