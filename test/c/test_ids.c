#include "text_tables.h"

#include "base/ids.h"

static wd_ids ids;

/* Reads the ids of all columns, and lists them. */
static const char *read_ids(const char *text) {
    static wd_message list;
    const wd_table *table = table_of("table", text);
    wd_id_column columns[4];
    for (int index = 0; index < table->column_count; index++)
        columns[index] = (wd_id_column){table, table->columns[index], NULL};
    wd_ids_free(&ids);
    assert_int_equal(wd_ids_read(new_job(), &ids, columns, table->column_count), WD_OK);
    list = (wd_message){0};
    wd_say_ids(&list, &ids, NULL);
    return list.text;
}

static int find(const char *text) {
    return wd_ids_find(&ids, text, strlen(text));
}

TEST(one_number_is_one_id_however_it_is_held) {
    assert_string_equal(read_ids("a|b:i|c:r\n12.0|12|12\n12,00||nan\n 12\u00a0||\nNULL||"), "12");
    assert_string_equal(read_ids("a|b:i\n1e+05|100000\n1E6|"), "100000, 1E6");
    assert_string_equal(read_ids("a|b:r\n1.1|1.1\n1.10|-0.0"), "0, 1.1, 1.10");
}

TEST(three_zeros_are_decimals_only_if_every_id_has_them) {
    assert_string_equal(read_ids("a\n1.000\n2000.000"), "1, 2000");
    assert_string_equal(read_ids("a\n1.000\n1\n999"), "1, 1.000, 999");
}

TEST(numbers_of_any_size_sort_by_value_and_before_text) {
    assert_string_equal(
        read_ids("a\nb\n100000000000000000001\n10\nA\n-3\n99999999999999999999\n9\n"
                 "100000000000000000000"),
        "-3, 9, 10, 99999999999999999999, 100000000000000000000, 100000000000000000001, A, b");
    assert_string_equal(read_ids("a:i\n9007199254740993\n9007199254740992"),
                        "9007199254740992, 9007199254740993");
}

TEST(zeros_and_letter_case_are_ignored_only_where_that_is_unambiguous) {
    assert_string_equal(read_ids("a\n0301\n07\n007\n\u00c5s"), "07, 007, 0301, \u00c5s");
    assert_int_equal(find("301.0"), 2);
    assert_int_equal(find("\u00e5S"), 3);
    assert_int_equal(find("007"), 1);
    assert_int_equal(find("7"), -1);
    wd_ids_warn_of_lookalikes(new_job(), table_of("roads", "a"), &ids);
    assert_says(warnings.text, "(\"07\", \"007\")");
}

TEST(ids_come_back_as_they_went_in) {
    wd_table *result = table_of("result", "other\n\n");
    read_ids("a:i|b\n5|6");
    assert_int_equal(wd_table_add_ids(result, "id", &ids, (int[]){1, 0})->integers[0], 6);
    read_ids("a:i|b\n5|06");
    assert_string_equal(wd_entry(wd_table_add_ids(result, "id", &ids, (int[]){1, 0}), 0), "06");
    read_ids("a\n5.0");
    assert_string_equal(wd_entry(wd_table_add_ids(result, "id", &ids, (int[]){0, 0}), 0), "5.0");
}

TEST(an_overlong_id_is_refused) {
    char text[WD_MAX_ID_SIZE + 4] = "a\n";
    memset(text + 2, 'x', WD_MAX_ID_SIZE + 1);
    const wd_table *table = table_of("table", text);
    wd_job *job = new_job();
    wd_ids_free(&ids);
    assert_int_equal(wd_ids_read(job, &ids, &(wd_id_column){table, table->columns[0], NULL}, 1),
                     WD_BAD_INPUT);
    assert_says(job->message, "at most 1000 bytes");
}

static int free_ids(void **state) {
    wd_ids_free(&ids);
    return free_tables(state);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TABLE_TEST(one_number_is_one_id_however_it_is_held),
        TABLE_TEST(three_zeros_are_decimals_only_if_every_id_has_them),
        TABLE_TEST(numbers_of_any_size_sort_by_value_and_before_text),
        TABLE_TEST(zeros_and_letter_case_are_ignored_only_where_that_is_unambiguous),
        TABLE_TEST(ids_come_back_as_they_went_in),
        TABLE_TEST(an_overlong_id_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, free_ids);
}
