/* The bad rows of one table, collected so that one message lists them all. Needs no memory.
 *
 *     wd_faults faults = {.table = table, .noun = "link", .keys = {link_id}};
 *     wd_fault(&faults, column, row, "a negative value", "Correct it.");
 *     WD_TRY(wd_faults_fail(job, &faults));
 */
#pragma once

#include "base/table.h"

enum {
    WD_FAULT_GROUPS = 16,
    WD_FAULTS_SHOWN = 8
};

/* The rows that share a field and a cause. */
typedef struct {
    const wd_column *column;
    const char *cause, *remedy;
    int count, last_row;
    int rows[WD_FAULTS_SHOWN];
} wd_fault_group;

typedef struct {
    const wd_table *table;
    const char *noun;         /* what a row is; its plural must end in a plain s */
    const wd_column *keys[2]; /* the fields by which the user knows a row, or NULL */

    int group_count;
    int64_t ungrouped; /* faults that found no free group */
    wd_fault_group groups[WD_FAULT_GROUPS];
} wd_faults;

/* Notes that the row "has <cause> in field <column>". The column may be NULL. The remedy is a
 * sentence. Both texts must outlive the list. A row noted twice running counts once. */
void wd_fault(wd_faults *faults, const wd_column *column, int row, const char *cause,
              const char *remedy);

/* The fault of a cell that must be filled. */
void wd_fault_empty(wd_faults *faults, const wd_column *column, int row);

/* WD_OK if nothing was noted; otherwise fails with the list. */
wd_status wd_faults_fail(wd_job *job, const wd_faults *faults);

/* Gives the list as a warning instead, if anything was noted. */
void wd_faults_warn(wd_job *job, const wd_faults *faults);
