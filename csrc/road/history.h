/* When a solver stops, and how it got there. */
#pragma once

#include "base/job.h"
#include "base/memory.h"

typedef struct {
    double gap;         /* relative */
    int max_iterations; /* at least 1; the first loading counts as one */
} wd_stop_rule;

typedef struct {
    double gap, objective;
    double demand_gap; /* how far the trips are from their curves, as a share of the trips */
} wd_iteration;

/* A zeroed history is empty. */
typedef struct {
    int count;
    wd_iteration *iterations;
    wd_pool pool;
} wd_history;

/* Adds an iteration, and reports the progress towards the rule. */
wd_status wd_history_add(wd_job *job, wd_history *history, const wd_stop_rule *rule,
                         wd_iteration iteration);
