#include "formats/gtfs_rows.h"

#include <limits.h>
#include <string.h>

#include "base/decimal.h"
#include "base/poll.h"
#include "base/text.h"

typedef struct {
    const char *at, *end;
    int breaks;  /* line feeds passed in this row */
    bool broken; /* a stray quote has swallowed a line feed */
} cursor;

static bool is_blank(char letter, char separator) {
    return letter != separator && (letter == ' ' || letter == '\t' || letter == '\r');
}

static const char *skip_blanks(const char *at, const char *end, char separator) {
    while (at < end && is_blank(*at, separator))
        at++;
    return at;
}

static bool ends_cell(const char *at, const char *end, char separator) {
    return at == end || *at == separator || *at == '\n';
}

/* Copies a quoted cell to reader->cell, and returns its size. Feeds often forget to double a quote
 * inside a name, which does no harm within one line. */
static size_t unquote(wd_gtfs_reader *reader, cursor *row) {
    size_t size = 0;
    bool has_stray = false, has_break = false;
    for (row->at++; row->at < row->end; row->at++) {
        if (*row->at == '"') {
            const char *next = skip_blanks(row->at + 1, row->end, reader->separator);
            if (ends_cell(next, row->end, reader->separator)) {
                row->at = next;
                break;
            }
            has_stray |= row->at[1] != '"';
            row->at += row->at[1] == '"';
        }
        has_break |= *row->at == '\n';
        row->breaks += *row->at == '\n';
        reader->cell[size++] = *row->at;
    }
    row->broken |= has_stray && has_break;
    return size;
}

/* Leaves the cursor on the separator, the line feed or the end. */
static const char *next_cell(wd_gtfs_reader *reader, cursor *row, size_t *size) {
    const char *start = row->at = skip_blanks(row->at, row->end, reader->separator);
    if (start < row->end && *start == '"') {
        *size = unquote(reader, row);
        return wd_trim(reader->cell, size);
    }
    while (!ends_cell(row->at, row->end, reader->separator))
        row->at++;
    *size = (size_t)(row->at - start);
    while (*size > 0 && is_blank(start[*size - 1], reader->separator))
        --*size;
    return start;
}

static bool add_empty_row(wd_gtfs_reader *reader) {
    int row = reader->row_count;
    if (!WD_RESERVE(&reader->pool, reader->lines, row + 1))
        return false;
    reader->lines[row] = reader->line;
    for (int index = 0; index < reader->field_count; index++) {
        wd_gtfs_field *field = &reader->fields[index];
        if (!field->name)
            continue;
        if (field->is_number && WD_RESERVE(&reader->pool, field->numbers, row + 1))
            field->numbers[row] = NAN;
        else if (!field->is_number && WD_RESERVE(&reader->pool, field->codes, row + 1))
            field->codes[row] = -1;
        else
            return false;
    }
    return true;
}

static wd_status store(wd_job *job, wd_gtfs_reader *reader, int index, const char *text,
                       size_t size) {
    if (index >= reader->field_count)
        return wd_fail(job, WD_BAD_INPUT,
                       "\"%s\", line %d: more cells than the header's %d. Put quotes around text "
                       "that holds the separator.",
                       reader->name, reader->line, reader->field_count);
    wd_gtfs_field *field = &reader->fields[index];
    if (!field->name)
        return WD_OK;
    if (!field->is_number) {
        int code = field->codes[reader->row_count] = wd_dictionary_add(&field->texts, text, size);
        return code < 0 ? wd_no_memory(job) : WD_OK;
    }
    char mark = memchr(text, '.', size) ? '.' : ',';
    if (wd_parse_decimal(text, size, mark, &field->numbers[reader->row_count]) ||
        wd_means_empty(text, size))
        return WD_OK;
    return wd_fail(job, WD_BAD_INPUT,
                   "\"%s\", line %d: \"%.*s\" in field \"%s\" is not a number. Correct it.",
                   reader->name, reader->line, size < 60 ? (int)size : 60, text, field->name);
}

static wd_status refuse_open_row(wd_job *job, const wd_gtfs_reader *reader) {
    return wd_fail(job, WD_BAD_INPUT,
                   "\"%s\", line %d: a quote is not closed, or the row is longer than %d bytes. "
                   "Close the quote, and double any quote that is part of the text.",
                   reader->name, reader->line, WD_GTFS_MAX_ROW_BYTES);
}

/* Reads up to the row's line feed. If the cursor reaches its end instead, no row is added. */
static wd_status read_row(wd_job *job, wd_gtfs_reader *reader, cursor *row) {
    if (!add_empty_row(reader))
        return wd_no_memory(job);
    bool is_filled = false;
    for (int index = 0;; index++, row->at++) {
        size_t size;
        const char *text = next_cell(reader, row, &size);
        if (row->broken)
            return refuse_open_row(job, reader);
        if (row->at == row->end)
            return WD_OK;
        if (size > 0)
            WD_TRY(store(job, reader, index, text, size));
        is_filled |= size > 0;
        if (*row->at == '\n')
            break;
    }
    if (reader->line > INT_MAX - WD_GTFS_MAX_ROW_BYTES)
        return wd_fail(job, WD_BAD_INPUT, "\"%s\" has more than %d lines. Split the feed.",
                       reader->name, reader->line);
    reader->row_count += is_filled;
    reader->line += row->breaks + 1;
    return WD_OK;
}

wd_status wd_gtfs_read(wd_job *job, wd_gtfs_reader *reader, const char *text, size_t size,
                       bool is_last, size_t *used) {
    reader->row_count = 0;
    *used = 0;
    if (!WD_RESERVE(&reader->pool, reader->cell, WD_GTFS_MAX_ROW_BYTES))
        return wd_no_memory(job);
    while (*used < size) {
        WD_TRY(wd_poll_row(job, reader->line));
        bool is_cut = size - *used > WD_GTFS_MAX_ROW_BYTES;
        cursor row = {.at = text + *used,
                      .end = text + (is_cut ? *used + WD_GTFS_MAX_ROW_BYTES : size)};
        WD_TRY(read_row(job, reader, &row));
        if (row.at == row.end)
            return is_cut || is_last ? refuse_open_row(job, reader) : WD_OK;
        *used = (size_t)(row.at + 1 - text);
    }
    return WD_OK;
}

void wd_gtfs_reader_free(wd_gtfs_reader *reader) {
    for (int index = 0; index < reader->field_count; index++)
        wd_dictionary_free(&reader->fields[index].texts);
    wd_pool_free(&reader->pool);
}
