/* Tables into any file that OGR writes. */
#pragma once

#include "base/table.h"

typedef struct wd_output wd_output;

/* Creates the file with the named OGR driver or, with `update`, opens it. A GeoPackage starts one
 * transaction. shown_path is the file's name in messages. */
wd_status wd_output_open(wd_job *job, const char *path, const char *shown_path, const char *driver,
                         bool update, wd_output **result);

/* Adds a layer, in place of any of that name. Text is UTF-8. In a GeoPackage, style (QML, or NULL)
 * becomes the layer's default style. O(cells). */
wd_status wd_output_add(wd_job *job, wd_output *output, const wd_table *table, const char *layer,
                        const char *style);

/* Commits, or rolls back, and frees the output whatever happens. Only a GeoPackage can be rolled
 * back: the caller removes a file that it had created. */
wd_status wd_output_close(wd_job *job, wd_output *output, bool commit);
