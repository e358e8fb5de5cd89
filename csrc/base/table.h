/* A layer in memory: named columns, and perhaps a geometry per row. Tables are what the engine
 * takes and returns; csrc/gis moves them to and from files. */
#pragma once

#include <math.h>
#include <stdint.h>

#include "base/dictionary.h"
#include "base/job.h"

enum {
    WD_MAX_ROWS = 500000000,
    WD_MAX_COLUMNS = 20000
};

typedef enum {
    WD_INTEGER,
    WD_REAL,
    WD_TEXT, /* UTF-8 */
    WD_BYTES,
} wd_kind;

/* How a file declared the field (a date, a boolean, a width), so that it is written back as it
 * came. Only csrc/gis gives these a meaning; all zero is the plain form of the column's kind. */
typedef struct {
    int type, subtype, width, precision;
} wd_field_format;

/* Of the three value arrays, only the one for the column's kind exists. */
typedef struct {
    const char *name;
    wd_kind kind;
    wd_field_format format;
    bool *filled;          /* [row] false for an empty cell */
    int64_t *integers;     /* [row] */
    double *reals;         /* [row] as the file has it, so perhaps NaN */
    int *codes;            /* [row] text or bytes, as a code in entries */
    wd_dictionary entries; /* may hold entries that no row uses */
} wd_column;

/* The user's choice of the field that plays a role, such as "capacity". */
typedef struct {
    const char *role, *field;
} wd_field_pick;

typedef enum {
    WD_MARK_UNKNOWN,       /* 1.234 has decimals; 1,234 needs evidence from other cells */
    WD_MARK_POINT,         /* stated by the user */
    WD_MARK_COMMA,         /* stated by the user */
    WD_MARK_PERHAPS_COMMA, /* as in a file with semicolons: both forms need evidence */
} wd_decimal_mark;

typedef struct {
    const char *name; /* of the layer, for messages */
    int row_count;
    int column_count;
    wd_column **columns; /* a column stays where it is; its arrays move when the table grows */

    wd_column *geometry; /* ISO WKB, or NULL; not among the columns */
    int geometry_type;   /* the layer's ISO WKB code: 0 any, 1 points, 2 lines, 3 polygons, ... */
    const char *crs;     /* WKT, or an authority's code such as EPSG:4326; "" if unknown */

    /* Where the user finds a row: "feature" 17 or "line" 18. Without it, rows count from 1. */
    wd_column *places; /* integers, or NULL; not among the columns */
    const char *place_word;

    wd_decimal_mark decimal_mark; /* of numbers held as text */
    int pick_count;
    wd_field_pick *picks;

    int row_room;
    wd_pool pool; /* pool.failed is set once any function below has run out of memory */
} wd_table;

/* A table without columns, or NULL. Texts given to these functions are copied. */
wd_table *wd_table_new(const char *name, int row_count);

/* A table with the model's columns, geometry and settings, and the given rows of it. A row may
 * repeat; a negative one is empty; rows == NULL takes the first row_count. NULL on failure. */
wd_table *wd_table_take(const wd_table *model, const int *rows, int row_count);

/* NULL is fine. */
void wd_table_free(wd_table *table);

/* Hands a newly built table to *result. If it is NULL or has run out of memory, frees it and
 * fails instead. */
wd_status wd_table_finish(wd_job *job, wd_table *table, wd_table **result);

/* These append a column of empty cells, and return it, or NULL on failure. */
wd_column *wd_table_add(wd_table *table, const char *name, wd_kind kind);
wd_column *wd_table_add_geometry(wd_table *table, int geometry_type, const char *crs);
wd_column *wd_table_add_places(wd_table *table, const char *place_word);

/* Appends values[row], with NaN as an empty cell. NULL on failure. */
wd_column *wd_table_add_reals(wd_table *table, const char *name, const double *values);

/* Appends source[rows[row]], with rows as in wd_table_take. NULL on failure. */
wd_column *wd_table_add_taken(wd_table *table, const char *name, const wd_column *source,
                              const int *rows);

/* Fills a new column of the source's kind in the same way. NULL on failure, or if it is NULL. */
wd_column *wd_take_cells(wd_table *table, wd_column *column, const wd_column *source,
                         const int *rows);

/* False on failure. */
bool wd_table_pick(wd_table *table, const char *role, const char *field);

/* Adds empty rows, in amortised constant time each, or cuts rows off the end. False on failure,
 * with the rows unchanged. */
bool wd_table_resize(wd_table *table, int row_count);

/* The column with exactly this name, or NULL. Users' fields are found with base/fields.h. */
wd_column *wd_table_column(const wd_table *table, const char *name);

static inline void wd_set_integer(wd_column *column, int row, int64_t value) {
    column->integers[row] = value;
    column->filled[row] = true;
}

/* NaN leaves the cell empty. */
static inline void wd_set_real(wd_column *column, int row, double value) {
    column->reals[row] = value;
    column->filled[row] = !isnan(value);
}

/* Sets text or bytes. False on failure. */
bool wd_set_entry(wd_table *table, wd_column *column, int row, const void *entry, size_t size);
bool wd_set_text(wd_table *table, wd_column *column, int row, const char *text);

/* A cell of text or bytes, ended by a zero byte; "" if empty. */
static inline const char *wd_entry(const wd_column *column, int row) {
    return column->filled[row] ? wd_dictionary_entry(&column->entries, column->codes[row]) : "";
}

static inline size_t wd_entry_size(const wd_column *column, int row) {
    return column->filled[row] ? wd_dictionary_size(&column->entries, column->codes[row]) : 0;
}
