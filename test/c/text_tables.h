/* Tables written as text, and jobs that keep their log. */
#pragma once

#include "support.h"

#include <string.h>

#include "base/random.h"
#include "base/text.h"

/* "a|b:i|c:r\n x|1|2.5": a header and rows. Columns are text, or integers (:i) or reals (:r). The
 * table lives until free_tables. NULL for NULL. */
wd_table *table_of(const char *name, const char *text);

/* A copy with the rows in a random order, which lives as long. NULL for NULL. */
wd_table *shuffled(const wd_table *table, wd_random *random);

/* A cmocka teardown. */
int free_tables(void **state);

/* The one job whose log is kept, made new. */
wd_job *new_job(void);
extern wd_message infos, warnings;

#define assert_says(text, part)                                                                    \
    do {                                                                                           \
        if (!strstr(text, part))                                                                   \
            fail_msg("'%s' is not in: %s", part, text);                                            \
    } while (0)

#define TABLE_TEST(name) cmocka_unit_test_teardown(name, free_tables)
