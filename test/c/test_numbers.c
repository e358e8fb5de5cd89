#include "text_tables.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/decimal.h"
#include "base/numbers.h"

static double parsed(const char *text, char mark) {
    double value = NAN;
    wd_parse_decimal(text, strlen(text), mark, &value);
    return value;
}

static wd_job *job;

/* The first cell of the table, or NaN with the message in the job. */
static double first_cell(const char *text, wd_decimal_mark mark) {
    wd_table *table = table_of("table", text);
    table->decimal_mark = mark;
    wd_pool pool = {0};
    wd_numbers numbers;
    wd_number_source source = {.table = table, .pool = &pool};
    assert_int_equal(wd_numbers_open(job = new_job(), &source, table->columns[0], &numbers), WD_OK);
    wd_faults faults = {.table = table, .noun = "row"};
    double value = wd_read_number(&faults, &numbers, 0, WD_ANY_SIGN, -99);
    assert_int_equal(wd_faults_fail(job, &faults), isnan(value) ? WD_BAD_INPUT : WD_OK);
    wd_pool_free(&pool);
    return value;
}

TEST(numbers_are_read_as_people_write_them) {
    const char *with_point[] = {"1234567.5",   "1,234,567.5",  "1 234 567.5",
                                "1'234'567.5", "+1.2345675E6", "1\u2019234\u2019567.50"};
    const char *with_comma[] = {"1234567,5",   "1.234.567,5",   "1\u00a0234\u00a0567,5",
                                "12345675e-1", "1,2345675e+06", "1\u202f234\u202f567,5"};
    for (int index = 0; index < 6; index++) {
        assert_near(parsed(with_point[index], '.'), 1234567.5, 0);
        assert_near(parsed(with_comma[index], ','), 1234567.5, 0);
    }
    assert_near(parsed("\u2212.5", '.'), -0.5, 0);
}

TEST(what_only_resembles_a_number_is_refused) {
    const char *texts[] = {"",      ".",        "-",     "1e",        "e5",      "1 2",  "12,34",
                           "0,123", "1234,567", "1.2.3", "1,234 567", "1,234e3", "0x10", "inf",
                           "nan",   "1e999",    "5 km",  "--1",       "1,"};
    for (size_t index = 0; index < sizeof texts / sizeof *texts; index++)
        if (!isnan(parsed(texts[index], '.')))
            fail_msg("'%s' was read", texts[index]);
}

TEST(rounding_agrees_with_the_c_library) {
    wd_random random = {7};
    for (int round = 0; round < 50000; round++) {
        char text[400];
        double value = wd_uniform(&random) * pow(10, wd_below(&random, 80) - 40);
        snprintf(text, sizeof text, round % 2 ? "%.*e" : "%.*f", wd_below(&random, 25), value);
        assert_near(parsed(text, '.'), strtod(text, NULL), 0);
        wd_snippet shortest = wd_real_text(value);
        assert_near(parsed(shortest.text, '.'), value, 0);
    }
    assert_near(parsed("1.7976931348623157e308", '.'), DBL_MAX, 0);
    assert_near(parsed("5e-324", '.'), DBL_TRUE_MIN, 0);
}

TEST(a_digit_far_down_breaks_a_tie) {
    char text[1100];
    snprintf(text, sizeof text, "9007199254740993.%01000d", 0); /* 2^53 + 1 */
    assert_near(parsed(text, '.'), 0x1p53, 0);
    snprintf(text, sizeof text, "9007199254740993.%01000d", 1);
    assert_near(parsed(text, '.'), 0x1p53 + 2, 0);
}

TEST(the_mark_comes_from_the_user_then_the_column_then_the_table) {
    assert_near(first_cell("a\n1,234\n0.5", WD_MARK_COMMA), 1.234, 0);
    assert_near(first_cell("a\n1,234", WD_MARK_POINT), 1234, 0);
    assert_near(first_cell("a|b\n1,234|0.5\n0,125|", WD_MARK_UNKNOWN), 1.234, 0);
    assert_near(first_cell("a\n1,234\n1,000,000", WD_MARK_PERHAPS_COMMA), 1234, 0);
    assert_near(first_cell("a|b\n1.234|2,5", WD_MARK_UNKNOWN), 1234, 0);
    assert_says(infos.text, "the decimal mark is a comma");
    assert_near(first_cell("a\n1.234", WD_MARK_UNKNOWN), 1.234, 0);
}

TEST(an_ambiguous_number_names_the_parameter_that_settles_it) {
    const char *tables[] = {"a\n1,234\n7", "a\n1,234\n0.5\n0,5", "a|classes\n1,234|1,2",
                            "a|note\n1,234|2,5\n1|see above", "a|b|c\n1,234|0.5|0,5"};
    for (int index = 0; index < 5; index++) {
        first_cell(tables[index], WD_MARK_UNKNOWN);
        assert_says(job->message, "field \"a\" (row 1: \"1,234\")");
        assert_says(job->message, "DECIMAL_MARK");
    }
    assert_true(isnan(first_cell("a\n1.234", WD_MARK_PERHAPS_COMMA)));
    assert_true(isnan(first_cell("a\n1.5", WD_MARK_COMMA)));
}

TEST(words_for_nothing_are_empty_and_other_words_are_faults_where_read) {
    const char *empty[] = {"a\n ", "a\nNULL", "a\nNA", "a\n#N/A", "a\n -\u00a0", "a\n\u2013"};
    for (int index = 0; index < 6; index++)
        assert_near(first_cell(empty[index], WD_MARK_UNKNOWN), -99, 0);
    assert_true(isnan(first_cell("a\nNaN", WD_MARK_UNKNOWN)));
    assert_true(isnan(first_cell("a:r\ninf", WD_MARK_UNKNOWN)));
    assert_near(first_cell("a\n 3 \nthree", WD_MARK_UNKNOWN), 3, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TABLE_TEST(numbers_are_read_as_people_write_them),
        TABLE_TEST(what_only_resembles_a_number_is_refused),
        TABLE_TEST(rounding_agrees_with_the_c_library),
        TABLE_TEST(a_digit_far_down_breaks_a_tie),
        TABLE_TEST(the_mark_comes_from_the_user_then_the_column_then_the_table),
        TABLE_TEST(an_ambiguous_number_names_the_parameter_that_settles_it),
        TABLE_TEST(words_for_nothing_are_empty_and_other_words_are_faults_where_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
