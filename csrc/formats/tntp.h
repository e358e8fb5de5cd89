/* The bodies of TNTP files, the text format of Transportation Networks for Research. The few lines
 * of metadata above a body are read by plugin/engine/tntp.py.
 *
 * Values are parted by blanks or semicolons, and ~ starts a comment. Both readers stop at the first
 * fault, naming its line, and are O(size). */
#pragma once

#include "base/table.h"

typedef struct {
    const char *name; /* of the file, for messages */
    const char *text; /* UTF-8, with lines ended by \n; need not end in a zero byte */
    size_t size;
    int first_line;  /* the number in the file of the text's first line */
    int64_t last_id; /* nodes or zones are numbered from 1 to this */
} wd_tntp_body;

/* Reads a network or node file: one row a line, each as long as the first. The first id_count
 * values of a row are node numbers, those up to number_count are finite numbers, and the rest are
 * kept as text. The columns are named "1", "2", ... */
wd_status wd_tntp_read_rows(wd_job *job, const wd_tntp_body *body, int id_count, int number_count,
                            wd_table **rows);

/* Reads "Origin 1  2 : 100.0;  3 : 50.0; ..." into origin, destination and trips. */
wd_status wd_tntp_read_trips(wd_job *job, const wd_tntp_body *body, wd_table **demand);
