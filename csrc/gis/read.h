/* A layer of any file that OGR reads, as a table. */
#pragma once

#include "base/table.h"

typedef struct {
    const char *path;
    const char *layer;               /* NULL: the only one */
    const char *name;                /* of the table; NULL: the layer's */
    const char *const *open_options; /* "NAME=value", ended by NULL; or NULL */
    bool geometry;
} wd_source;

/* Dates and times become ISO 8601 text, a named feature id becomes the first column, and text that
 * is not UTF-8 is taken for Windows-1252. O(cells). */
wd_status wd_read_layer(wd_job *job, const wd_source *source, wd_table **result);

/* Every row of a spreadsheet's sheet as text, with nothing taken for a header. */
wd_status wd_read_sheet(wd_job *job, const wd_source *source, wd_table **result);

/* Appends the rows below the first line of a CSV file to a table of text columns and places, as
 * gis/cells.h says. Each line must be one row. Appends nothing if OGR sees other columns. */
wd_status wd_read_csv_rows(wd_job *job, const char *path, int expected_rows, wd_table *table);

/* The file's layers, in the column "name". The table in which QGIS keeps styles is left out. */
wd_status wd_list_layers(wd_job *job, const char *path, wd_table **result);
