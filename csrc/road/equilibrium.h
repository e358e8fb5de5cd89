/* The default method. Each iteration has two halves:
 *
 * 1. In parallel, at fixed costs, each origin renews its shortest-path tree. That gives the exact
 *    gap, and the choices where its flow leaves the tree (road/choices.h).
 * 2. One thread balances the choices of all origins together (road/shifts.h).
 *
 * Nothing depends on which thread does which origin. Each part of the network is solved to the gap
 * by itself, so its flows are the same to the last bit whatever happens in another part. */
#pragma once

#include "road/history.h"
#include "road/start.h"

/* Plants the forest, and solves. Sets flow, laid out as fixed_cost, in car equivalents. The last
 * iteration added to the history has the gap of those flows, and the bushes are left without
 * cycles. warm may be NULL. */
wd_status wd_solve_equilibrium(wd_job *job, wd_forest *forest, const wd_warm_start *warm,
                               const wd_stop_rule *rule, wd_history *history, double *flow);
