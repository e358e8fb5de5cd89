/* Finds the field of a user's table that plays each role. docs/tables.md gives the rules. */
#pragma once

#include "base/table.h"

/* The lists are words separated by single spaces, and may be NULL. */
typedef struct {
    const char *name;    /* as the manual and table->picks spell it */
    const char *aliases; /* the best first; "b&power" counts only beside a field named power */
    const char *units;   /* what may follow the name in brackets, spelled as by wd_name_key */
    /* An unused field whose name holds one of these draws a warning if the role has no field;
     * "!tollgroup" exempts a name from the words after it. Spelled as by wd_name_key. */
    const char *hints;
    const char *side; /* "ab" or "ba", which must then come before or after an alias or hint */
    bool required;
} wd_role;

/* Fills fields[role], with NULL where there is none. Logs which field served as what, and warns of
 * unused ones that look meant for a role. Fails if a required field or a picked one is missing, or
 * two fit equally well. O(columns * aliases). */
wd_status wd_find_fields(wd_job *job, const wd_table *table, const wd_role *roles, int role_count,
                         const wd_column **fields);

/* The best field for one role, or NULL, without a word to the user. */
const wd_column *wd_peek_field(const wd_table *table, const wd_role *role);

/* The name of the field that the user picked for the role, or NULL. */
const char *wd_picked_field(const wd_table *table, const char *role);

/* Fails with a message that names what is missing and lists the fields there are. The other remedy,
 * if not "", is a sentence. */
wd_status wd_fail_missing_field(wd_job *job, const wd_table *table, const char *missing,
                                const char *other_remedy);

/* Whether any cell holds more than a blank or a word for "missing". NULL has none. O(rows). */
bool wd_field_has_values(const wd_table *table, const wd_column *field);

/* The same for one cell. */
bool wd_cell_has_value(const wd_column *field, int row);
