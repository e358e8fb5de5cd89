#include "base/job.h"

#include <omp.h>
#include <stdarg.h>
#include <stdio.h>

/* The callback takes Python's interpreter lock, so it is kept off the hot path. */
static const double POLL_SECONDS = 0.05;

void wd_record_failure(wd_job *job, wd_status status, const char *format, ...) {
    if (job->status != WD_OK)
        return;
    job->status = status;
    va_list values;
    va_start(values, format);
    vsnprintf(job->message, sizeof job->message, format, values);
    va_end(values);
}

static void write_log(wd_job *job, bool warning, const char *format, va_list values) {
    if (!job->log)
        return;
    char text[WD_MESSAGE_SIZE];
    vsnprintf(text, sizeof text, format, values);
    job->log(job->user, warning, text);
}

void wd_info(wd_job *job, const char *format, ...) {
    va_list values;
    va_start(values, format);
    write_log(job, false, format, values);
    va_end(values);
}

void wd_warn(wd_job *job, const char *format, ...) {
    va_list values;
    va_start(values, format);
    write_log(job, true, format, values);
    va_end(values);
}

bool wd_cancelled(wd_job *job) {
    if (job->progress && omp_get_thread_num() == 0 && !job->cancelled) {
        double now = wd_seconds();
        if (job->last_poll_seconds == 0 || now - job->last_poll_seconds >= POLL_SECONDS) {
            job->last_poll_seconds = now;
            if (!job->progress(job->user, job->done))
                job->cancelled = true;
        }
    }
    return job->cancelled;
}

wd_status wd_check_cancel(wd_job *job) {
    return wd_cancelled(job) ? wd_fail(job, WD_CANCELLED, "Cancelled.") : WD_OK;
}

wd_status wd_progress(wd_job *job, double done) {
    job->done = done;
    return wd_check_cancel(job);
}

int wd_threads(const wd_job *job) {
    return job->threads > 0 ? job->threads : 1;
}

double wd_seconds(void) {
    return omp_get_wtime();
}
