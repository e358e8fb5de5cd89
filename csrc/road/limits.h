/* Keeps flows within max_flow by the method of multipliers (Larsson and Patriksson, "An augmented
 * Lagrangean dual algorithm for link capacity side constrained traffic assignment problems", 1995):
 * solve with the queues as they are, let each queue's delay become its multiplier, and solve again.
 * In the end a link has a queue only if its flow is at the limit. */
#pragma once

#include "road/equilibrium.h"

typedef struct {
    double violation; /* the most by which a queue's flow misses its limit, as a share of it */
    bool kept;        /* that is within what the gap asks */
    bool impossible;  /* the trips that cannot stay at home do not fit through the limits */
} wd_limit_outcome;

/* As wd_solve_equilibrium, for traffic with or without queues. */
wd_status wd_solve_within_limits(wd_job *job, const wd_problem *problem, const wd_stop_rule *rule,
                                 wd_history *history, wd_limit_outcome *outcome);
