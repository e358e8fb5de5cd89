#include "support.h"

#include <stdlib.h>
#include <string.h>

#include "formats/tntp.h"

static const char LINKS[] = "\t1\t2\t2.5e3\tMain\t;\n~ 9 9 9 comment\n\n 2  3 0.1 Side; ~ last";
static const char TRIPS[] = "Origin 1\n2 : 10.5; 3:2e1;\n\nORIGIN\t2\norigin 3 1 :0.25";

/* Reads from a block of exactly the text's size, so that the sanitizer sees any step past it. */
static wd_status read_part(wd_job *job, const char *text, size_t size, wd_table **table) {
    char *copy = memcpy(malloc(size ? size : 1), text, size);
    wd_tntp_body body = {"test", copy, size, .first_line = 11, .last_id = 3};
    wd_status status = text == TRIPS ? wd_tntp_read_trips(job, &body, table)
                                     : wd_tntp_read_rows(job, &body, 2, 3, table);
    free(copy);
    return status;
}

TEST(rows_keep_their_values_and_lines) {
    wd_table *table;
    assert_int_equal(read_part(&(wd_job){0}, LINKS, strlen(LINKS), &table), WD_OK);
    assert_int_equal(table->row_count, 2);
    assert_int_equal(table->columns[1]->integers[1], 3);
    assert_near(table->columns[2]->reals[0], 2500, 0);
    assert_near(table->columns[2]->reals[1], 0.1, 0);
    assert_string_equal(wd_entry(table->columns[3], 1), "Side");
    assert_int_equal(table->places->integers[1], 14);
    wd_table_free(table);
}

TEST(trips_belong_to_the_origin_above_them) {
    wd_table *table;
    assert_int_equal(read_part(&(wd_job){0}, TRIPS, strlen(TRIPS), &table), WD_OK);
    assert_int_equal(table->row_count, 3);
    assert_memory_equal(table->columns[0]->integers, ((int64_t[]){1, 1, 3}), 3 * sizeof(int64_t));
    assert_memory_equal(table->columns[1]->integers, ((int64_t[]){2, 3, 1}), 3 * sizeof(int64_t));
    assert_memory_equal(table->columns[2]->reals, ((double[]){10.5, 20, 0.25}), 3 * sizeof(double));
    wd_table_free(table);
}

TEST(a_text_cut_anywhere_is_read_or_refused_with_its_line) {
    const char *texts[] = {LINKS, TRIPS};
    for (int index = 0; index < 2; index++)
        for (size_t size = 0; size < strlen(texts[index]); size++) {
            wd_job job = {0};
            wd_table *table = NULL;
            if (read_part(&job, texts[index], size, &table) != WD_OK)
                assert_non_null(strstr(job.message, "File \"test\", line 1"));
            wd_table_free(table);
        }
}

static wd_status read_both(wd_job *job) {
    wd_table *links = NULL, *trips = NULL;
    wd_status status = read_part(job, LINKS, strlen(LINKS), &links);
    if (status == WD_OK)
        status = read_part(job, TRIPS, strlen(TRIPS), &trips);
    wd_table_free(links);
    wd_table_free(trips);
    return status;
}

TEST(failed_allocations_are_survived) {
    assert_survives_failed_allocations(read_both);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_keep_their_values_and_lines),
        cmocka_unit_test(trips_belong_to_the_origin_above_them),
        cmocka_unit_test(a_text_cut_anywhere_is_read_or_refused_with_its_line),
        cmocka_unit_test(failed_allocations_are_survived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
