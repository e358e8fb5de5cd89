#include "support.h"

#include <stdio.h>

#include "base/table.h"

static wd_status grow_table(wd_job *job, int row_count, wd_table **result) {
    wd_table *table = wd_table_new("grown", 0);
    wd_column *number = table ? wd_table_add(table, "number", WD_INTEGER) : NULL;
    wd_column *name = number ? wd_table_add(table, "name", WD_TEXT) : NULL;
    for (int row = 0; name && row < row_count && wd_table_resize(table, row + 1); row++) {
        char text[32];
        snprintf(text, sizeof text, "name %d", row % 100);
        wd_set_text(table, name, row, text);
        if (row % 2)
            wd_set_integer(number, row, row);
    }
    return wd_table_finish(job, table, result);
}

TEST(cells_survive_growth_and_equal_texts_share_an_entry) {
    wd_table *table;
    assert_int_equal(grow_table(&(wd_job){0}, 1000, &table), WD_OK);
    const wd_column *number = wd_table_column(table, "number");
    const wd_column *name = wd_table_column(table, "name");
    assert_int_equal(name->entries.count, 100);
    assert_string_equal(wd_entry(name, 742), "name 42");
    for (int row = 0; row < 1000; row++) {
        assert_int_equal(number->filled[row], row % 2);
        assert_int_equal(number->integers[row], row % 2 ? row : 0);
    }
    wd_table_free(table);
}

TEST(rows_that_are_cut_off_come_back_empty) {
    wd_table *table;
    assert_int_equal(grow_table(&(wd_job){0}, 10, &table), WD_OK);
    assert_true(wd_table_resize(table, 2) && wd_table_resize(table, 10));
    assert_string_equal(wd_entry(table->columns[1], 1), "name 1");
    assert_false(table->columns[1]->filled[2]);
    wd_table_free(table);
}

TEST(taken_rows_may_repeat_or_be_empty) {
    wd_table *table;
    assert_int_equal(grow_table(&(wd_job){0}, 10, &table), WD_OK);
    wd_table *taken = wd_table_take(table, (int[]){7, -1, 7}, 3);
    wd_table_free(table);
    assert_int_equal(taken->columns[0]->integers[2], 7);
    assert_string_equal(wd_entry(taken->columns[1], 0), "name 7");
    assert_false(taken->columns[1]->filled[1]);
    wd_table_free(taken);
}

static wd_status grow_and_copy(wd_job *job) {
    wd_table *table, *copy = NULL;
    WD_TRY(grow_table(job, 40, &table));
    wd_status status = wd_table_finish(job, wd_table_take(table, NULL, 40), &copy);
    wd_table_free(table);
    wd_table_free(copy);
    return status;
}

TEST(failed_allocations_are_reported) {
    assert_survives_failed_allocations(grow_and_copy);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cells_survive_growth_and_equal_texts_share_an_entry),
        cmocka_unit_test(rows_that_are_cut_off_come_back_empty),
        cmocka_unit_test(taken_rows_may_repeat_or_be_empty),
        cmocka_unit_test(failed_allocations_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
