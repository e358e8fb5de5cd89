#include "text_tables.h"

#include "zones/demand.h"

static void free_matrix(wd_matrix *matrix) {
    wd_table_free(matrix->zones);
    wd_table_free(matrix->classes);
    wd_table_free(matrix->pairs);
}

/* The pairs as "origin destination value, ...", with any class before the value; or the error. */
static const char *values_of(const wd_table *table, const wd_role *role) {
    static wd_message text;
    wd_job *job = new_job();
    wd_matrix matrix = {0};
    bool is_read = wd_matrix_read(job, table, role, false, &matrix) == WD_OK;
    text = (wd_message){0};
    for (int row = 0; is_read && row < matrix.pairs->row_count; row++) {
        wd_column **columns = matrix.pairs->columns;
        const wd_table *ids[] = {matrix.zones, matrix.zones, matrix.classes};
        wd_say(&text, "%s", row ? ", " : "");
        for (int at = 0; at < 3 && ids[at]->row_count; at++)
            wd_say(&text, "%s ",
                   wd_cell_text(ids[at]->columns[0], (int)columns[at]->integers[row]).text);
        wd_say(&text, "%s", wd_cell_text(columns[3], row).text);
    }
    free_matrix(&matrix);
    return is_read ? text.text : job->message;
}

static const char *long_form(const wd_table *table) {
    return values_of(table, NULL);
}

static const char *pairs_of(const char *text) {
    return long_form(table_of("trips", text));
}

#define assert_pairs(text, expected) assert_string_equal(pairs_of(text), expected)

TEST(repeated_pairs_add_up_and_zeros_are_dropped) {
    assert_pairs("Origin|destinatio|Trips\n10|9|1,5\n9|9|2\n10.0|9|2\n9|10|0\n9|11|-\n||",
                 "9 9 2, 10 9 3.5");
    assert_pairs("origin|destination|trips", "");
}

TEST(values_keep_their_zeros_and_lose_their_empty_cells) {
    const wd_role cost = {"cost", .required = true};
    const char *layouts[] = {"o|d|trips|cost\n1|1|5|0\n1|2|5|\n2|1|5|-3\n2|2|5|-",
                             "zone|2|1\n1||0\n2|-|-3"};
    for (int at = 0; at < 2; at++)
        assert_string_equal(values_of(table_of("skims", layouts[at]), &cost), "1 1 0, 2 1 -3");
    assert_says(values_of(table_of("skims", "o|d|cost\n1|2|4\n1|2|5"), &cost), "repeat a pair");
}

TEST(a_sum_does_not_depend_on_the_order_of_its_rows) {
    /* Added to 2^53 one at a time, the ones would be lost. */
    const wd_table *table = table_of("trips", "o|d|trips\n1|2|9007199254740992\n1|2|1\n1|2|1");
    wd_random random = {3};
    for (int round = 0; round < 20; round++)
        assert_string_equal(long_form(shuffled(table, &random)), "1 2 9007199254740994");
}

TEST(bad_trips_are_listed_by_their_pairs) {
    const char *message = pairs_of("origin|destination|trips\n1|2|-4\n1|3|\n|3|1\n2|3|many");
    assert_says(message, "a negative value in field \"trips\" (origin 1, destination 2: \"-4\")");
    assert_says(message, "an empty cell in field \"trips\" (origin 1, destination 3)");
    assert_says(message, "an empty cell in field \"origin\" (destination 3, row 3)");
    assert_says(message, "\"many\"");
    assert_says(pairs_of("o|d|trips\n1|2|1e308\n1|2|1e308"), "too many to compute with");
}

TEST(classes_are_kept_and_mixed_periods_are_warned_of) {
    assert_pairs("o|d|trips|class|period\n1|2|1|van|am\n1|2|2|car|am\n1|2|4|car|pm",
                 "1 2 car 6, 1 2 van 1");
    assert_says(warnings.text, "field \"period\" were added up (am, pm)");
}

TEST(the_total_of_a_long_table_is_checked_and_not_counted) {
    assert_pairs("o|d|trips\n1|2|30\n2|1|40\nTotal||70", "1 2 30, 2 1 40");
    assert_says(pairs_of("o|d|trips\n1|2|30\nTotal||70"), "not the sum of its cells");
    assert_pairs("o|d|trips\n1|2|30\n1|Total|30", "1 2 30, 1 Total 30");
    assert_says(warnings.text, "subtotals");
}

TEST(a_square_matrix_is_read_by_its_labels) {
    assert_pairs("from/to|3|1|2\n1|5|-|\n2|0|1 000|2,5\n3|||", "1 3 5, 2 1 1000, 2 2 2.5");
    assert_string_equal(warnings.text, "");
    assert_pairs("fid:i|zone:i|name|2:r|01:r\n1|1|Hill|3|0\n2|2|Port|0|4", "1 2 3, 2 1 4");
    assert_pairs("zone|port|HILL\nHill|3|\nPort||4", "Hill Port 3, Port Hill 4");
    assert_pairs("0|1|2\n1|0|3\n2|4|0", "1 2 3, 2 1 4");
}

TEST(zones_may_be_named_like_fields_or_totals) {
    assert_pairs("origin|C|D|Total\nC|0|3|3\nD|4|0|4", "C D 3, D C 4");
    assert_pairs("x|Oise|Somme|Var\nOise||9|\nSomme|||\nVar|2||", "Oise Somme 9, Var Oise 2");
}

TEST(the_totals_of_a_matrix_are_checked_and_not_counted) {
    assert_pairs("|1|2|Sum\nTOTAL|40|30|70\n1|0|30|30\n2|40|0|40", "1 2 30, 2 1 40");
    assert_string_equal(warnings.text, "");
    assert_pairs("|1|2|Sum\n1|0|30|31\n2|40|0|40", "1 2 30, 2 1 40");
    assert_says(warnings.text, "Rounding");
    assert_says(pairs_of("|1|2|Sum\n1|0|30|60\n2|40|0|40"), "in field \"Sum\" (1: \"60\")");
    assert_says(pairs_of("|1|2\n1|0|30\nTotal|40|30"), "in field \"1\" (Total: \"40\")");
    pairs_of("|1|2|Celkem\n1|0|30|30\n2|40|0|40\nCelkem|40|30|70");
    assert_says(warnings.text, "column \"Celkem\" has as many trips as all the others");
}

TEST(a_damaged_matrix_is_not_read_quietly) {
    assert_says(pairs_of("z|1|2\n1|0|3\n1|4|0"), "duplicate id");
    assert_says(pairs_of("z|1|2|1.0\n1|0|3|1\n2|4|0|1"), "heads two columns");
    assert_says(pairs_of("z|1|2\n1|0|3\n2|4|0\n|4|3"), "numbers but no zone id");
    assert_says(pairs_of("z|a|b|field_4\na|0|3|3\nb|4|0|4"), "\"field_4\" has numbers");
    assert_says(pairs_of("z|1|2|people\n1|0|3|90\n2|4|0|80"), "\"people\" has numbers");
    assert_says(pairs_of("1|2|100\n2|1|50"), "Nor is it a square matrix");
    assert_pairs("z|1|2\n1|0|3", "1 2 3");
    assert_says(warnings.text, "a column but no row (2)");
}

static const wd_table *fragile;

static wd_status convert_fragile(wd_job *job) {
    wd_matrix matrix = {0};
    wd_status status = wd_matrix_read(job, fragile, NULL, false, &matrix);
    free_matrix(&matrix);
    return status;
}

TEST(failed_allocations_are_survived) {
    fragile = table_of("trips", "o|d:i|trips|class|mode\nx|2|1.000|van|a\n1|2|2|car|b");
    assert_survives_failed_allocations(convert_fragile);
    fragile = table_of("trips", "z|a|b|Total\na|0,5|1.000|1000,5\nb|4|0|4");
    assert_survives_failed_allocations(convert_fragile);
}

static bool refuse_to_go_on(void *user, double done) {
    (void)user, (void)done;
    return false;
}

TEST(reading_can_be_cancelled) {
    fragile = table_of("trips", "o|d|trips\n1|2|3");
    assert_int_equal(convert_fragile(&(wd_job){.progress = refuse_to_go_on}), WD_CANCELLED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TABLE_TEST(repeated_pairs_add_up_and_zeros_are_dropped),
        TABLE_TEST(values_keep_their_zeros_and_lose_their_empty_cells),
        TABLE_TEST(a_sum_does_not_depend_on_the_order_of_its_rows),
        TABLE_TEST(bad_trips_are_listed_by_their_pairs),
        TABLE_TEST(classes_are_kept_and_mixed_periods_are_warned_of),
        TABLE_TEST(the_total_of_a_long_table_is_checked_and_not_counted),
        TABLE_TEST(a_square_matrix_is_read_by_its_labels),
        TABLE_TEST(zones_may_be_named_like_fields_or_totals),
        TABLE_TEST(the_totals_of_a_matrix_are_checked_and_not_counted),
        TABLE_TEST(a_damaged_matrix_is_not_read_quietly),
        TABLE_TEST(failed_allocations_are_survived),
        TABLE_TEST(reading_can_be_cancelled),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
