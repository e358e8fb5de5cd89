#include "road/history.h"

#include <math.h>

wd_status wd_history_add(wd_job *job, wd_history *history, const wd_stop_rule *rule,
                         wd_iteration iteration) {
    if (!WD_RESERVE(&history->pool, history->iterations, history->count + 1))
        return wd_no_memory(job);
    history->iterations[history->count++] = iteration;
    double by_digits = log(fmax(fmax(iteration.gap, iteration.demand_gap), 1e-16)) /
                       log(fmin(fmax(rule->gap, 1e-16), 0.5));
    double by_count = (double)history->count / rule->max_iterations;
    return wd_progress(job, fmin(1, fmax(job->done, fmax(by_digits, by_count))));
}
