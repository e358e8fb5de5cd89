/* cmocka, and the checks that it lacks. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/job.h"

#define TEST(name) static void name(void **state __attribute__((unused)))

/* cmocka's own comparison rounds to float. NaN is never near. */
#define assert_near(actual, expected, tolerance)                                                   \
    do {                                                                                           \
        double actual_ = (actual), expected_ = (expected);                                         \
        if (!(fabs(actual_ - expected_) <= (tolerance)))                                           \
            fail_msg("%s is %.17g, not %.17g", #actual, actual_, expected_);                       \
    } while (0)

/* Runs work once for each allocation it makes, with that allocation failing. Each such run must
 * end in WD_NO_MEMORY; LeakSanitizer sees to it that it also frees what it had. */
void assert_survives_failed_allocations(wd_status (*work)(wd_job *job));
