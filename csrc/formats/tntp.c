#include "formats/tntp.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/decimal.h"

enum {
    SHOWN_SIZE = 40, /* bytes of a bad value that a message quotes */
    POLL_ROWS = 4096
};

typedef struct {
    wd_job *job;
    const wd_tntp_body *body;
    size_t at;        /* where the search for the next word starts */
    const char *word; /* the current one */
    size_t word_size; /* 0 once the text has ended */
    int line;         /* of the current word; at the end, of the last one */
} scanner;

static bool is_blank(char letter) {
    return (unsigned char)letter <= ' ' || letter == ';';
}

/* A colon is a word of its own. */
static void next_word(scanner *scan) {
    const char *text = scan->body->text;
    size_t size = scan->body->size, at = scan->at;
    int line = scan->line;
    for (bool comment = false; at < size; at++) {
        comment = text[at] != '\n' && (comment || text[at] == '~');
        line += text[at] == '\n';
        if (!comment && !is_blank(text[at]))
            break;
    }
    size_t end = at + (at < size);
    while (end < size && text[at] != ':' && !is_blank(text[end]) && !strchr(":~", text[end]))
        end++;
    scan->word = text + at;
    scan->word_size = end - at;
    scan->at = end;
    if (scan->word_size)
        scan->line = line;
}

static scanner start_scan(wd_job *job, const wd_tntp_body *body) {
    scanner scan = {.job = job, .body = body, .line = body->first_line};
    next_word(&scan);
    return scan;
}

/* In any letter case; expected is in lower case. */
static bool word_is(const scanner *scan, const char *expected) {
    if (scan->word_size != strlen(expected))
        return false;
    for (size_t at = 0; at < scan->word_size; at++)
        if ((scan->word[at] | ('a' - 'A')) != expected[at])
            return false;
    return true;
}

/* A comma is refused: 1,234 could be either a decimal comma or a thousands mark. */
static bool as_number(const scanner *scan, double *value) {
    return !memchr(scan->word, ',', scan->word_size) &&
           wd_parse_decimal(scan->word, scan->word_size, '.', value);
}

static wd_status unexpected(const scanner *scan, const char *expected) {
    if (!scan->word_size)
        return wd_fail(scan->job, WD_BAD_INPUT,
                       "File \"%s\", line %d: the file ends where %s should follow, so it is cut "
                       "short.\nCopy or download it again.",
                       scan->body->name, scan->line, expected);
    bool comma = memchr(scan->word, ',', scan->word_size);
    return wd_fail(scan->job, WD_BAD_INPUT, "File \"%s\", line %d: \"%.*s\" is not %s.\n%s",
                   scan->body->name, scan->line,
                   scan->word_size < SHOWN_SIZE ? (int)scan->word_size : SHOWN_SIZE, scan->word,
                   expected,
                   comma ? "Write numbers with a decimal point, and part them with tabs or spaces."
                         : "Correct the line or, if the file is cut short, copy it again.");
}

static wd_status take_number(scanner *scan, const char *expected, double least, double *value) {
    if (!as_number(scan, value) || *value < least)
        return unexpected(scan, expected);
    next_word(scan);
    return WD_OK;
}

/* kind is "node" or "zone". */
static wd_status take_id(scanner *scan, const char *kind, int64_t *id) {
    double value;
    if (!as_number(scan, &value) || value < 1 || value != floor(value)) {
        char expected[64];
        snprintf(expected, sizeof expected, "a %s number (1, 2, 3, ...)", kind);
        return unexpected(scan, expected);
    }
    if (value > (double)scan->body->last_id)
        return wd_fail(scan->job, WD_BAD_INPUT,
                       "File \"%s\", line %d: there is no %s %.0f, as the header allows for "
                       "%" PRId64 " %ss.\nCorrect the line or the header.",
                       scan->body->name, scan->line, kind, value, scan->body->last_id, kind);
    *id = (int64_t)value;
    next_word(scan);
    return WD_OK;
}

/* Appends a row that is found at the current line. */
static wd_status add_row(const scanner *scan, wd_table *table) {
    int row = table->row_count;
    if (row == WD_MAX_ROWS)
        return wd_fail(scan->job, WD_BAD_INPUT, "File \"%s\" has more than %d rows. Split it.",
                       scan->body->name, WD_MAX_ROWS);
    if (!wd_table_resize(table, row + 1))
        return wd_no_memory(scan->job);
    wd_set_integer(table->places, row, scan->line);
    return row % POLL_ROWS ? WD_OK
                           : wd_progress(scan->job, (double)scan->at / (double)scan->body->size);
}

static wd_status finish(wd_job *job, wd_status status, wd_table *table, wd_table **result) {
    if (status == WD_OK)
        return wd_table_finish(job, table, result);
    wd_table_free(table);
    return status;
}

static int words_left_on_line(scanner scan) {
    int count = 0;
    for (int line = scan.line; scan.word_size && scan.line == line; next_word(&scan))
        count++;
    return count;
}

static wd_status take_cell(scanner *scan, wd_table *table, wd_column *column) {
    int row = table->row_count - 1;
    column->filled[row] = true;
    if (column->kind == WD_INTEGER)
        return take_id(scan, "node", &column->integers[row]);
    if (column->kind == WD_REAL)
        return take_number(scan, "a number", -INFINITY, &column->reals[row]);
    if (!wd_set_entry(table, column, row, scan->word, scan->word_size))
        return wd_no_memory(scan->job);
    next_word(scan);
    return WD_OK;
}

static wd_status take_row(scanner *scan, wd_table *table) {
    WD_TRY(add_row(scan, table));
    int count = words_left_on_line(*scan);
    if (count != table->column_count)
        return wd_fail(scan->job, WD_BAD_INPUT,
                       "File \"%s\", line %d: the row has %d values, but the first row (line "
                       "%" PRId64 ") has %d.\nCorrect the line or, if the file is cut short, copy "
                       "it again.",
                       scan->body->name, scan->line, count, table->places->integers[0],
                       table->column_count);
    for (int index = 0; index < count; index++)
        WD_TRY(take_cell(scan, table, table->columns[index]));
    return WD_OK;
}

static wd_status take_rows(scanner *scan, int id_count, int number_count, wd_table *table) {
    int count = words_left_on_line(*scan);
    if (count > WD_MAX_COLUMNS)
        return wd_fail(scan->job, WD_BAD_INPUT,
                       "File \"%s\", line %d: the row has more than %d values.\nPut each row on a "
                       "line of its own.",
                       scan->body->name, scan->line, WD_MAX_COLUMNS);
    for (int index = 0; index < count; index++) {
        char name[16];
        snprintf(name, sizeof name, "%d", index + 1);
        wd_kind kind = index < number_count ? WD_REAL : WD_TEXT;
        wd_table_add(table, name, index < id_count ? WD_INTEGER : kind);
    }
    if (!wd_table_add_places(table, "line") || table->pool.failed)
        return wd_no_memory(scan->job);
    while (scan->word_size)
        WD_TRY(take_row(scan, table));
    return WD_OK;
}

wd_status wd_tntp_read_rows(wd_job *job, const wd_tntp_body *body, int id_count, int number_count,
                            wd_table **rows) {
    scanner scan = start_scan(job, body);
    wd_table *table = wd_table_new(body->name, 0);
    if (!table)
        return wd_no_memory(job);
    return finish(job, take_rows(&scan, id_count, number_count, table), table, rows);
}

static wd_status take_pair(scanner *scan, int64_t origin, wd_table *table) {
    WD_TRY(add_row(scan, table));
    int64_t destination;
    WD_TRY(take_id(scan, "zone", &destination));
    if (!word_is(scan, ":"))
        return unexpected(scan, "the colon between a destination and its trips");
    next_word(scan);
    double trips;
    WD_TRY(take_number(scan, "a number of trips (0 or more)", 0, &trips));
    int row = table->row_count - 1;
    wd_set_integer(table->columns[0], row, origin);
    wd_set_integer(table->columns[1], row, destination);
    wd_set_real(table->columns[2], row, trips);
    return WD_OK;
}

static wd_status take_origins(scanner *scan, wd_table *table) {
    wd_table_add(table, "origin", WD_INTEGER);
    wd_table_add(table, "destination", WD_INTEGER);
    wd_table_add(table, "trips", WD_REAL);
    if (!wd_table_add_places(table, "line") || table->pool.failed)
        return wd_no_memory(scan->job);
    while (scan->word_size) {
        if (!word_is(scan, "origin"))
            return unexpected(scan, "the word \"Origin\", with which a trips file's rows start");
        next_word(scan);
        int64_t origin;
        WD_TRY(take_id(scan, "zone", &origin));
        while (scan->word_size && !word_is(scan, "origin"))
            WD_TRY(take_pair(scan, origin, table));
    }
    return WD_OK;
}

wd_status wd_tntp_read_trips(wd_job *job, const wd_tntp_body *body, wd_table **demand) {
    scanner scan = start_scan(job, body);
    wd_table *table = wd_table_new(body->name, 0);
    if (!table)
        return wd_no_memory(job);
    return finish(job, take_origins(&scan, table), table, demand);
}
