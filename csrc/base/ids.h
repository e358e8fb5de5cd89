/* Ids: integers of any size or text, numbered in an order that depends on neither the order of the
 * rows nor the kind of the column. docs/tables.md gives the rules. */
#pragma once

#include "base/faults.h"
#include "base/text.h"

enum {
    WD_MAX_ID_SIZE = 1000 /* bytes */
};

/* A zeroed set is empty. It refers to the columns it was read from, which must outlive it. */
typedef struct {
    int count;
    wd_dictionary names;  /* [id] the canonical spelling; numbers by value, then text by bytes */
    const char **written; /* [id] as a text cell has it, or NULL */
    wd_kind kind;         /* of the first column */
    wd_dictionary loose;  /* the names without leading zeros and letter case */
    int *loose_id;        /* [code in loose] an id, or -1 if several share it */
    wd_pool pool;
} wd_ids;

typedef struct {
    const wd_table *table;
    const wd_column *column; /* NULL counts as all empty */
    int *id;                 /* [row] filled in, and owned by the set; -1 for an empty cell */
} wd_id_column;

/* Fills an empty set with the ids of all the columns. O(rows + ids log ids). */
wd_status wd_ids_read(wd_job *job, wd_ids *ids, wd_id_column *columns, int column_count);

void wd_ids_free(wd_ids *ids);

static inline const char *wd_id_name(const wd_ids *ids, int id) {
    return wd_dictionary_entry(&ids->names, id);
}

/* The id that the text spells; or else the only one that differs from it in leading zeros and
 * letter case alone; or else -1. */
int wd_ids_find(const wd_ids *ids, const char *text, size_t size);

/* An array in wanted's pool that gives wd_ids_find in known for each of its ids; NULL if memory ran
 * out. Logs inexact matches under the name of wanted's table. */
int *wd_ids_match(wd_job *job, const wd_table *table, wd_ids *wanted, const wd_ids *known);

/* An array in the set's pool that gives each id's first row; NULL if memory ran out. Notes every
 * row whose id repeats as a fault. */
int *wd_ids_unique_rows(wd_ids *ids, const wd_id_column *column, wd_faults *faults);

/* Warns if two ids differ in leading zeros and letter case alone. */
void wd_ids_warn_of_lookalikes(wd_job *job, const wd_table *table, const wd_ids *ids);

/* Appends the chosen ids, or all if chosen is NULL, as "7, 9, 12 and 40 more". */
void wd_say_ids(wd_message *message, const wd_ids *ids, const bool *chosen);

/* Appends a column that holds id[row] as the user wrote it, in the kind of the first column if that
 * can hold them all. NULL on failure. */
wd_column *wd_table_add_ids(wd_table *table, const char *name, const wd_ids *ids, const int *id);
