#include "base/fields.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

enum {
    SHAPEFILE_NAME_SIZE = 10,
    FIELDS_LISTED = 40
};

/* How a field's name fits a wanted one, the best first. */
typedef enum {
    EXACT,
    RESPELLED,
    TRUNCATED,
    NO_FIT
} fit;

typedef struct {
    const wd_table *table;
    const wd_role *roles; /* all that are looked for */
    int role_count;
} search;

/* "free_time_" is a longer name cut short, not free_time, so it keeps its last underscore. */
static wd_snippet key_of(const char *name, size_t size) {
    wd_snippet key = wd_name_key(name, size);
    if (size == SHAPEFILE_NAME_SIZE && name[size - 1] == '_')
        key.text[strlen(key.text)] = '_';
    return key;
}

/* The key of the name without its unit, if it ends in one of these units in brackets. */
static wd_snippet key_without_unit(const char *name, const char *units) {
    size_t size = strlen(name);
    name = wd_trim(name, &size);
    size_t open = strcspn(name, "([");
    if (open + 1 < size && strchr(")]", name[size - 1]) &&
        wd_among_words(units, wd_name_key(name + open + 1, size - open - 2).text))
        size = open;
    return key_of(name, size);
}

static bool is_truncation(const char *name, const char *wanted) {
    if (strlen(name) != SHAPEFILE_NAME_SIZE || strlen(wanted) <= SHAPEFILE_NAME_SIZE)
        return false;
    wd_snippet folded = wd_clip(name);
    wd_fold_case(folded.text);
    return strncmp(folded.text, wanted, SHAPEFILE_NAME_SIZE) == 0;
}

static bool has_field(const wd_table *table, const char *wanted) {
    wd_snippet key = key_of(wanted, strlen(wanted));
    for (int index = 0; index < table->column_count; index++)
        if (strcmp(key_without_unit(table->columns[index]->name, NULL).text, key.text) == 0)
            return true;
    return false;
}

/* Goes through the names that a role answers to, the best first. */
typedef struct {
    const wd_role *role;
    const char *aliases; /* those still to come */
    int count;
    wd_snippet alias, name;
    const char *companion; /* the field that must be there too, or NULL */
} names;

static bool next_name(names *walk) {
    const wd_role *role = walk->role;
    if (walk->count++ == 0) {
        walk->aliases = role->aliases;
        walk->name = wd_clip(role->name);
        return true;
    }
    bool side_first = role->side && walk->count % 2;
    if (!side_first) {
        if (!wd_next_word(&walk->aliases, &walk->alias))
            return false;
        char *joint = strchr(walk->alias.text, '&');
        walk->companion = joint ? joint + 1 : NULL;
        if (joint)
            *joint = '\0';
    }
    walk->name = walk->alias;
    if (role->side)
        snprintf(walk->name.text, sizeof walk->name.text, "%.40s_%.40s",
                 side_first ? role->side : walk->alias.text,
                 side_first ? walk->alias.text : role->side);
    return true;
}

static bool truncates_another_role(const search *in, const wd_role *role, const char *name) {
    for (const wd_role *other = in->roles; other < in->roles + in->role_count; other++)
        for (names walk = {.role = other}; other != role && next_name(&walk);)
            if (is_truncation(name, walk.name.text))
                return true;
    return false;
}

/* The field that fits best, and in *rival another that fits as well. */
static const wd_column *best_field(const search *in, const wd_role *role, const char *wanted,
                                   const wd_column **rival) {
    wd_snippet key = key_without_unit(wanted, NULL);
    const wd_column *best = NULL;
    fit best_fit = NO_FIT;
    for (int index = 0; index < in->table->column_count; index++) {
        const wd_column *column = in->table->columns[index];
        fit found = NO_FIT;
        if (strcmp(column->name, wanted) == 0)
            found = EXACT;
        else if (strcmp(key_without_unit(column->name, role->units).text, key.text) == 0)
            found = RESPELLED;
        else if (is_truncation(column->name, wanted) &&
                 !truncates_another_role(in, role, column->name))
            found = TRUNCATED;
        if (found < best_fit) {
            best = column;
            best_fit = found;
            *rival = NULL;
        } else if (best && found == best_fit) {
            *rival = column;
        }
    }
    return best;
}

const char *wd_picked_field(const wd_table *table, const char *role) {
    for (int index = 0; index < table->pick_count; index++)
        if (strcmp(table->picks[index].role, role) == 0 && *table->picks[index].field)
            return table->picks[index].field;
    return NULL;
}

static const wd_column *field_for(const search *in, const wd_role *role, const wd_column **rival) {
    const char *picked = wd_picked_field(in->table, role->name);
    if (picked)
        return best_field(in, role, picked, rival);
    for (names walk = {.role = role}; next_name(&walk);) {
        if (walk.companion && !has_field(in->table, walk.companion))
            continue;
        const wd_column *field = best_field(in, role, walk.name.text, rival);
        if (field)
            return field;
    }
    return NULL;
}

const wd_column *wd_peek_field(const wd_table *table, const wd_role *role) {
    const wd_column *rival = NULL;
    return field_for(&(search){table, role, 1}, role, &rival);
}

wd_status wd_fail_missing_field(wd_job *job, const wd_table *table, const char *missing,
                                const char *other_remedy) {
    wd_message message = {0};
    wd_say(&message, "Layer \"%s\" has no field for %s. ", wd_clip(table->name).text, missing);
    wd_say(&message, "Add or rename a field, or pick one in the advanced parameters. %s%s",
           other_remedy, *other_remedy ? " " : "");
    wd_say(&message, table->column_count ? "Its fields are" : "It has no fields at all");
    for (int index = 0; index < table->column_count && index < FIELDS_LISTED; index++)
        wd_say(&message, "%s \"%s\"", index ? "," : "", wd_clip(table->columns[index]->name).text);
    if (table->column_count > FIELDS_LISTED)
        wd_say(&message, " and %d more", table->column_count - FIELDS_LISTED);
    return wd_fail(job, WD_BAD_INPUT, "%s.", message.text);
}

bool wd_cell_has_value(const wd_column *field, int row) {
    if (!field || !field->filled[row])
        return false;
    if (field->kind != WD_TEXT)
        return true;
    size_t size = wd_entry_size(field, row);
    const char *text = wd_trim(wd_entry(field, row), &size);
    return !wd_means_empty(text, size);
}

bool wd_field_has_values(const wd_table *table, const wd_column *field) {
    for (int row = 0; field && row < table->row_count; row++)
        if (wd_cell_has_value(field, row))
            return true;
    return false;
}

static bool is_letter(char letter) {
    return letter >= 'a' && letter <= 'z';
}

/* Whether "ab" or "ba" stands in the name as a word of its own, or a shapefile may have cut it
 * off: free_time_ab and free_time_ba become free_time_ and free_tim_1. */
static bool names_side(const char *name, const char *side) {
    if (strlen(name) == SHAPEFILE_NAME_SIZE && (name[9] == '_' || strcmp(name + 8, "_1") == 0))
        return true;
    wd_snippet folded = wd_clip(name);
    wd_fold_case(folded.text);
    for (const char *at = folded.text; (at = strstr(at, side)) != NULL; at++)
        if ((at == folded.text || !is_letter(at[-1])) && !is_letter(at[strlen(side)]))
            return true;
    return false;
}

static bool looks_meant(const char *name, const wd_role *role) {
    if (role->side && !names_side(name, role->side))
        return false;
    wd_snippet key = wd_name_key(name, strlen(name)), hint;
    for (const char *hints = role->hints; wd_next_word(&hints, &hint);) {
        bool exempts = *hint.text == '!';
        if (strstr(key.text, hint.text + exempts))
            return !exempts;
    }
    return false;
}

static void warn_of_unused(wd_job *job, const search *in, const wd_column **fields) {
    for (int index = 0; index < in->table->column_count; index++) {
        const wd_column *column = in->table->columns[index];
        const wd_role *meant = NULL;
        bool used = false;
        for (int role = 0; role < in->role_count; role++) {
            used |= fields[role] == column;
            if (!fields[role] && looks_meant(column->name, &in->roles[role]))
                meant = &in->roles[role];
        }
        if (!used && meant && wd_field_has_values(in->table, column))
            wd_warn(job,
                    "Layer \"%s\": field \"%s\" is not used. If it is meant as %s, check its unit "
                    "and its codes, and rename it to that.",
                    wd_clip(in->table->name).text, wd_clip(column->name).text, meant->name);
    }
}

wd_status wd_find_fields(wd_job *job, const wd_table *table, const wd_role *roles, int role_count,
                         const wd_column **fields) {
    search in = {table, roles, role_count};
    wd_message missing = {0}, served = {0};
    for (int index = 0; index < role_count; index++) {
        const wd_role *role = &roles[index];
        const wd_column *rival = NULL, *field = field_for(&in, role, &rival);
        const char *picked = wd_picked_field(table, role->name);
        fields[index] = field;
        if (field && rival)
            return wd_fail(job, WD_BAD_INPUT,
                           "Layer \"%s\": both \"%s\" and \"%s\" could be the field for %s. Rename "
                           "or delete one of them.",
                           wd_clip(table->name).text, field->name, rival->name, role->name);
        if (field)
            wd_say(&served, "%s %s = \"%s\"", served.size ? "," : "", role->name,
                   wd_clip(field->name).text);
        else if (picked || role->required)
            wd_say(&missing, "%s%s", missing.size ? ", nor for " : "", role->name);
        if (!field && picked)
            wd_say(&missing, " (\"%s\" was picked)", wd_clip(picked).text);
    }
    if (missing.size)
        return wd_fail_missing_field(job, table, missing.text, "");
    if (served.size)
        wd_info(job, "Layer \"%s\":%s.", wd_clip(table->name).text, served.text);
    warn_of_unused(job, &in, fields);
    return WD_OK;
}
