/* A road model and its assignment as tables, in the model's own order. */
#pragma once

#include "road/input.h"
#include "road/route_flows.h"

/* A row for each link: row, backward, length, toll, free_time, capacity (per period), preload,
 * max_flow, and varies, which is 1 where the time depends on the flow. */
wd_status wd_model_link_table(wd_job *job, const wd_road_model *model, wd_table **table);

/* A row for each pair: class, origin and destination as numbers, and trips. */
wd_status wd_model_pair_table(wd_job *job, const wd_road_model *model, wd_table **table);

/* A row for each class: vot, pce and toll_mult. */
wd_status wd_model_class_table(wd_job *job, const wd_road_model *model, wd_table **table);

/* A row for each link: flow (vehicles), pce, time, slope, cost, turn_time (vehicle-minutes of
 * penalties for turning into it), revenue, queue, external, and the vehicles of each class under
 * its number. The cost is the mean over the link's vehicles, or if it has none, over the classes
 * that may use it. Fails if a time is too large to be a number, or the limits cannot be kept. */
wd_status wd_load_table(wd_job *job, const wd_road_input *input, const wd_assignment *assignment,
                        wd_table **table);

/* iteration, gap, objective and demand_gap. */
wd_status wd_history_table(wd_job *job, const wd_history *history, wd_table **table);

/* A row for each turn that is used or listed: from_link, to_link, via_node, flow, and penalty,
 * which is empty for a ban. */
wd_status wd_turn_table(wd_job *job, const wd_road_input *input, wd_routes *routes,
                        wd_table **table);
