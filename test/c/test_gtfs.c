#include "support.h"

#include <stdlib.h>
#include <string.h>

#include "formats/gtfs_rows.h"
#include "formats/gtfs_shapes.h"

static const char TEXT[] = "a,skipped,1.5\r\n\n \"b,\"\"\nc\" ,\"\",\n,,-2\na\n";

/* Reads TEXT in two pieces, and checks it if all goes well. */
static wd_status read_in_two(wd_job *job, size_t cut) {
    static const int lines[] = {2, 4, 6, 7}, codes[] = {0, 1, -1, 0};
    wd_gtfs_field fields[] = {{.name = "id"}, {0}, {.name = "x", .is_number = true}};
    wd_gtfs_reader reader = {
        .name = "file", .separator = ',', .line = 2, .field_count = 3, .fields = fields};
    size_t ends[] = {cut, strlen(TEXT)}, start = 0;
    wd_status status = WD_OK;
    int seen = 0;
    double sum = 0;
    for (int piece = 0; piece < 2 && status == WD_OK; piece++) {
        size_t used;
        status = wd_gtfs_read(job, &reader, TEXT + start, ends[piece] - start, piece, &used);
        start += used;
        for (int row = 0; status == WD_OK && row < reader.row_count; row++, seen++) {
            assert_int_equal(reader.lines[row], lines[seen]);
            assert_int_equal(fields[0].codes[row], codes[seen]);
            sum += isnan(fields[2].numbers[row]) ? 100 : fields[2].numbers[row];
        }
    }
    if (status == WD_OK) {
        assert_near(sum, 199.5, 0);
        assert_string_equal(wd_dictionary_entry(&fields[0].texts, 1), "b,\"\nc");
    }
    wd_gtfs_reader_free(&reader);
    return status;
}

TEST(a_file_may_be_cut_anywhere) {
    for (size_t cut = 0; cut <= strlen(TEXT); cut++)
        assert_int_equal(read_in_two(&(wd_job){0}, cut), WD_OK);
}

TEST(an_endless_row_is_refused_at_the_limit) {
    size_t size = 2 * WD_GTFS_MAX_ROW_BYTES, used;
    char *text = memset(malloc(size), 'x', size);
    text[0] = '"';
    wd_gtfs_reader reader = {.name = "file", .separator = ',', .line = 2};
    assert_int_equal(wd_gtfs_read(&(wd_job){0}, &reader, text, size, false, &used), WD_BAD_INPUT);
    wd_gtfs_reader_free(&reader);
    free(text);
}

static wd_status place_there_and_back(wd_job *job) {
    const wd_point shape[] = {{0, 0}, {100, 0}, {100, 0}, {0, 0}};
    const wd_point stops[] = {{0, 1}, {25, 1}, {75, 1}, {100, 0}, {50, -1}, {0, -1}};
    const double expected[] = {0, 0.25, 0.75, 1, 2.5, 3};
    double place[6];
    WD_TRY(wd_place_stops(job, shape, 4, stops, 6, place));
    for (int stop = 0; stop < 6; stop++)
        assert_near(place[stop], expected[stop], 1e-12);
    return WD_OK;
}

TEST(stops_on_the_way_back_lie_on_the_way_back) {
    assert_int_equal(place_there_and_back(&(wd_job){0}), WD_OK);
}

static wd_status read_whole(wd_job *job) {
    return read_in_two(job, 0);
}

TEST(failed_allocations_are_survived) {
    assert_survives_failed_allocations(read_whole);
    assert_survives_failed_allocations(place_there_and_back);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_may_be_cut_anywhere),
        cmocka_unit_test(an_endless_row_is_refused_at_the_limit),
        cmocka_unit_test(stops_on_the_way_back_lie_on_the_way_back),
        cmocka_unit_test(failed_allocations_are_survived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
