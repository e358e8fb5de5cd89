#include "base/parallel.h"

#include <omp.h>

static const double LEAST_SHARED_STEPS = 20000;

wd_status wd_parallel(wd_job *job, int first, int end, int item_size, wd_item_work *work,
                      void *context) {
    atomic_bool failed = false;
    bool shared = (double)(end - first) * item_size >= LEAST_SHARED_STEPS;
#pragma omp parallel for schedule(dynamic) num_threads(shared ? wd_threads(job) : 1)
    for (int item = first; item < end; item++)
        if (!failed && !wd_cancelled(job) && !work(context, item, omp_get_thread_num()))
            failed = true;
    return failed ? wd_no_memory(job) : wd_check_cancel(job);
}
