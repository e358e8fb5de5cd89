#include "text_tables.h"

#include "base/faults.h"
#include "base/fields.h"

static const wd_role roles[] = {
    {"free_time", "free_flow_time b&power", "min", .required = true},
    {"ftime_ab", "free_time", .hints = "freetim", .side = "ab"},
    {"ftime_ba", "free_time", .hints = "freetim", .side = "ba"},
    {.name = "destination"},
    {"speed", .aliases = "free_flow_speed"},
};

static wd_job *job;

/* The name of the role's field; "none"; or "error". */
static const char *field_in(const wd_table *table, int role) {
    const wd_column *fields[5];
    if (wd_find_fields(job = new_job(), table, roles, 5, fields) != WD_OK)
        return "error";
    return fields[role] ? fields[role]->name : "none";
}

#define assert_field(text, role, name)                                                             \
    assert_string_equal(field_in(table_of("roads", text), role), name)

TEST(a_pick_comes_before_the_name_and_the_name_before_aliases) {
    wd_table *table = table_of("roads", "free_flow_time| Free Time |t0");
    assert_string_equal(field_in(table, 0), " Free Time ");
    wd_table_pick(table, "free_time", "T0");
    assert_string_equal(field_in(table, 0), "t0");
    assert_string_equal(infos.text, "Layer \"roads\": free_time = \"t0\".\n");
    wd_table_pick(table, "speed", "gone");
    assert_string_equal(field_in(table, 0), "error");
    assert_says(job->message, "speed (\"gone\" was picked)");
}

TEST(a_unit_in_brackets_must_be_ours) {
    assert_field("Free time [min]", 0, "Free time [min]");
    assert_field("free_time (s)|length", 0, "error");
    assert_says(job->message, "no field for free_time");
    assert_says(job->message, "\"free_time (s)\", \"length\"");
}

TEST(a_name_cut_by_a_shapefile_serves_only_if_it_can_mean_one_role) {
    assert_field("free_time|DESTINATIO", 3, "DESTINATIO");
    assert_field("free_flow_", 0, "error");
    assert_field("free_time_", 0, "error");
    assert_field("free_time|free_time_\n1|2", 1, "none");
    assert_says(warnings.text, "\"free_time_\" is not used");
}

TEST(an_alias_may_need_a_companion_or_a_side) {
    assert_field("b", 0, "error");
    assert_field("B|Power", 0, "B");
    assert_field("free_time|AB_FreeTime|free_time_ba", 1, "AB_FreeTime");
    assert_field("free_time|AB_FreeTime|free_time_ba", 2, "free_time_ba");
}

TEST(two_equally_good_fields_are_an_error) {
    assert_field("FREE_TIME|free_time", 0, "free_time");
    assert_field("FREE_TIME|FreeTime", 0, "error");
    assert_says(job->message, "both \"FREE_TIME\" and \"FreeTime\"");
}

TEST(faults_name_their_places_and_count_what_they_do_not_show) {
    wd_table *table = table_of("roads", "a");
    wd_column *places = wd_table_add_places(table, "line");
    wd_table_resize(table, 100);
    wd_faults faults = {.table = table, .noun = "link"};
    for (int row = 0; row < 100; row++) {
        wd_set_integer(places, row, row + 2);
        wd_fault_empty(&faults, table->columns[0], row);
        wd_fault_empty(&faults, table->columns[0], row);
    }
    assert_int_equal(wd_faults_fail(job = new_job(), &faults), WD_BAD_INPUT);
    assert_says(job->message, "100 links have an empty cell in field \"a\" (line 2; line 3; ");
    assert_says(job->message, "line 9; and 92 more). Fill the field.");
}

TEST(a_flood_of_long_faults_fits_one_message) {
    wd_message value = {0};
    for (int letter = 0; letter < 3000; letter++)
        wd_say(&value, "\u00f8");
    assert_string_equal(value.text + value.size - 5, "\u00f8...");
    wd_table *table = table_of("roads", "a\n\n\n\n\n\n\n\n");
    wd_faults faults = {.table = table, .noun = "link"};
    for (int index = 0; index < 40; index++) {
        wd_column *column = wd_table_add(table, "field", WD_TEXT);
        for (int row = 0; row < table->row_count; row++) {
            wd_set_text(table, column, row, value.text);
            wd_fault(&faults, column, row, "a word", "Correct it.");
        }
    }
    assert_int_equal(wd_faults_fail(job = new_job(), &faults), WD_BAD_INPUT);
    assert_says(job->message, "\u00f8...\"");
    assert_says(job->message, "more in other fields or of other kinds.");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TABLE_TEST(a_pick_comes_before_the_name_and_the_name_before_aliases),
        TABLE_TEST(a_unit_in_brackets_must_be_ours),
        TABLE_TEST(a_name_cut_by_a_shapefile_serves_only_if_it_can_mean_one_role),
        TABLE_TEST(an_alias_may_need_a_companion_or_a_side),
        TABLE_TEST(two_equally_good_fields_are_an_error),
        TABLE_TEST(faults_name_their_places_and_count_what_they_do_not_show),
        TABLE_TEST(a_flood_of_long_faults_fits_one_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
