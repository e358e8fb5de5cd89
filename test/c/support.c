#include "support.h"

#include "base/memory.h"

void assert_survives_failed_allocations(wd_status (*work)(wd_job *job)) {
    for (long successes = 0;; successes++) {
        wd_job job = {0};
        wd_fail_allocation_after(successes);
        wd_status status = work(&job);
        bool failed = wd_fail_allocation_after(-1) < 0;
        assert_int_equal(status, failed ? WD_NO_MEMORY : WD_OK);
        assert_int_equal(job.status, status);
        if (!failed) {
            assert_true(successes > 0);
            return;
        }
    }
}
