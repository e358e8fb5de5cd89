/* The rows of a GTFS file, read piece by piece into codes and numbers. A national feed has
 * gigabytes of stop times, of which one day needs a part: so no piece is kept, and each distinct
 * text is stored once. */
#pragma once

#include "base/dictionary.h"
#include "base/job.h"

enum {
    WD_GTFS_MAX_ROW_BYTES = 1000000
};

typedef struct {
    const char *name; /* NULL skips the field */
    bool is_number;
    wd_dictionary texts; /* of all pieces so far */
    int *codes;          /* [row] of the last piece: a code in texts, or -1 if empty */
    double *numbers;     /* [row] of the last piece; NaN if empty */
} wd_gtfs_field;

/* The caller fills the first five members, with memory from the pool, and zeroes the rest. */
typedef struct {
    const char *name; /* of the file, for messages */
    char separator;
    int line; /* the next to read */
    int field_count;
    wd_gtfs_field *fields; /* in the order of the header */

    int row_count; /* in the last piece */
    int *lines;    /* [row] */
    char *cell;    /* scratch */
    wd_pool pool;
} wd_gtfs_reader;

/* Reads the whole rows at the start of the text, and sets *used to their size; the caller puts the
 * rest in front of the next piece, and ends the last with a line feed. Blank rows are skipped, and
 * cells are trimmed. O(size). */
wd_status wd_gtfs_read(wd_job *job, wd_gtfs_reader *reader, const char *text, size_t size,
                       bool is_last, size_t *used);

void wd_gtfs_reader_free(wd_gtfs_reader *reader);
