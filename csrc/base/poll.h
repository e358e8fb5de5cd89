/* Cancelling inside a loop over rows. */
#pragma once

#include "base/job.h"

/* As wd_check_cancel, but reads the clock only now and then. */
static inline wd_status wd_poll_row(wd_job *job, int row) {
    return row % 16384 == 16383 ? wd_check_cancel(job) : WD_OK;
}
