#include "base/ids.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/decimal.h"
#include "base/poll.h"

enum {
    IDS_LISTED = 30
};

typedef struct {
    size_t size; /* 0 for no id */
    char text[WD_MAX_ID_SIZE + 1];
} spelling;

static void spell(spelling *name, const char *text, size_t size) {
    memcpy(name->text, text, size);
    name->text[name->size = size] = '\0';
}

static void spell_real(spelling *name, double value) {
    if (!isfinite(value))
        spell(name, "", 0);
    else if (value == floor(value))
        name->size = (size_t)snprintf(name->text, sizeof name->text, "%.0f", value + 0.0);
    else
        spell(name, wd_real_text(value).text, strlen(wd_real_text(value).text));
}

/* Whether the text is like 12.000, which may be twelve or twelve thousand. */
static bool may_be_thousands(const char *text, size_t size) {
    return size > 4 && size < 8 && *text != '0' && strspn(text, "0123456789") == size - 4 &&
           strchr(".,", text[size - 4]) && memcmp(text + size - 3, "000", 3) == 0;
}

/* False if the text is too long. If the column is not known to be padded with three decimals,
 * 12.000 stays as it is. */
static bool spell_text(spelling *name, const char *text, size_t size, bool padded) {
    text = wd_trim(text, &size);
    if (size > WD_MAX_ID_SIZE)
        return false;
    spell(name, text, wd_means_empty(text, size) ? 0 : size);
    const char *digits = name->text + (*name->text == '-');
    const char *end = digits + strspn(digits, "0123456789");
    double value;
    if (end == digits) {
        if (size == 3 && wd_among_words("nan NaN NAN", name->text))
            spell(name, "", 0);
    } else if ((*end == '.' || *end == ',') && end[1] && !end[1 + strspn(end + 1, "0")]) {
        if (padded || !may_be_thousands(name->text, size))
            spell(name, text, (size_t)(end - name->text));
    } else if ((strstr(end, "e+") || strstr(end, "E+")) &&
               wd_parse_decimal(text, size, *end == ',' ? ',' : '.', &value) &&
               fabs(value) < 0x1p53) {
        spell_real(name, value); /* R writes 100000 as 1e+05 */
    }
    return true;
}

static void loosen(spelling *name) {
    size_t zeros = 0;
    while (name->text[zeros] == '0' && wd_is_digit(name->text[zeros + 1]))
        zeros++;
    name->size -= zeros;
    memmove(name->text, name->text + zeros, name->size + 1);
    wd_fold_case(name->text);
}

/* The ids in the order they are met. */
typedef struct {
    wd_dictionary names;
    const char **written; /* [code] */
    wd_dictionary values; /* the distinct values of the current column of numbers */
    int *value_code;      /* [distinct value of the current column] its code in names, or -1 */
    wd_pool pool;
} gathering;

static wd_status add_name(wd_job *job, gathering *met, const spelling *name, const char *written,
                          int *code) {
    *code = -1;
    if (name->size == 0)
        return WD_OK;
    int count = met->names.count;
    *code = wd_dictionary_add(&met->names, name->text, name->size);
    if (*code < 0 || !WD_RESERVE(&met->pool, met->written, met->names.count))
        return wd_no_memory(job);
    /* Of several spellings the least is kept, so that row order does not choose. */
    const char **kept = &met->written[*code];
    if (*code == count || !*kept || (written && strcmp(written, *kept) < 0))
        *kept = written;
    return WD_OK;
}

/* Whether the column has an id like 12.000, and all its numbers end that way. */
static bool is_padded(const wd_id_column *from) {
    const wd_dictionary *entries = &from->column->entries;
    bool matters = false;
    for (int entry = 0; !matters && entry < entries->count; entry++) {
        size_t size = wd_dictionary_size(entries, entry);
        const char *text = wd_trim(wd_dictionary_entry(entries, entry), &size);
        matters = may_be_thousands(text, size);
    }
    for (int row = 0; matters && row < from->table->row_count; row++) {
        size_t size = wd_entry_size(from->column, row);
        const char *text = wd_trim(wd_entry(from->column, row), &size);
        if (wd_is_digit(*text) &&
            (size < 5 || !strchr(".,", text[size - 4]) || memcmp(text + size - 3, "000", 3) != 0))
            return false;
    }
    return matters;
}

static wd_status gather_texts(wd_job *job, gathering *met, const wd_id_column *from) {
    enum {
        UNSEEN = -2
    };
    const wd_column *column = from->column;
    if (!WD_RESERVE(&met->pool, met->value_code, column->entries.count))
        return wd_no_memory(job);
    for (int entry = 0; entry < column->entries.count; entry++)
        met->value_code[entry] = UNSEEN;
    bool padded = is_padded(from);
    wd_faults faults = {.table = from->table, .noun = "row"};
    for (int row = 0; row < from->table->row_count; row++) {
        WD_TRY(wd_poll_row(job, row));
        if (!column->filled[row])
            continue;
        int *code = &met->value_code[column->codes[row]];
        if (*code == UNSEEN) {
            spelling name;
            const char *text = wd_entry(column, row);
            if (column->kind == WD_TEXT &&
                spell_text(&name, text, wd_entry_size(column, row), padded))
                WD_TRY(add_name(job, met, &name, text, code));
            else
                wd_fault(&faults, column, row, "a value that cannot be an id",
                         "Use a whole number, or a text of at most 1000 bytes.");
        }
        from->id[row] = *code;
    }
    return wd_faults_fail(job, &faults);
}

static wd_status gather_numbers(wd_job *job, gathering *met, const wd_id_column *from) {
    const wd_column *column = from->column;
    wd_dictionary_free(&met->values);
    for (int row = 0; row < from->table->row_count; row++) {
        WD_TRY(wd_poll_row(job, row));
        if (!column->filled[row])
            continue;
        int count = met->values.count;
        int value = column->kind == WD_REAL
                        ? wd_dictionary_add(&met->values, &column->reals[row], sizeof(double))
                        : wd_dictionary_add(&met->values, &column->integers[row], sizeof(int64_t));
        if (value < 0 || (value == count && !WD_RESERVE(&met->pool, met->value_code, count + 1)))
            return wd_no_memory(job);
        if (value == count) {
            spelling name;
            if (column->kind == WD_REAL) {
                spell_real(&name, column->reals[row]);
            } else {
                wd_snippet digits = wd_cell_text(column, row);
                spell(&name, digits.text, strlen(digits.text));
            }
            WD_TRY(add_name(job, met, &name, NULL, &met->value_code[value]));
        }
        from->id[row] = met->value_code[value];
    }
    return WD_OK;
}

typedef struct {
    double value; /* infinite for text */
    const char *name;
    int code;
} sort_key;

static int compare_keys(const void *left, const void *right) {
    const sort_key *a = left, *b = right;
    if (a->value != b->value)
        return a->value < b->value ? -1 : 1;
    if (isinf(a->value))
        return strcmp(a->name, b->name);
    /* Integers too long for a double to tell apart, or one number with leading zeros. */
    size_t a_size = strlen(a->name), b_size = strlen(b->name);
    int order = a_size == b_size ? strcmp(a->name, b->name) : a_size < b_size ? -1 : 1;
    return a->value < 0 ? -order : order;
}

static bool add_sorted(wd_ids *ids, const gathering *met, int code) {
    spelling name;
    spell(&name, wd_dictionary_entry(&met->names, code), wd_dictionary_size(&met->names, code));
    if (wd_dictionary_add(&ids->names, name.text, name.size) < 0)
        return false;
    loosen(&name);
    int count = ids->loose.count, loose = wd_dictionary_add(&ids->loose, name.text, name.size);
    if (loose < 0)
        return false;
    ids->loose_id[loose] = loose == count ? ids->count : -1;
    ids->written[ids->count++] = met->written[code];
    return true;
}

static wd_status sort_ids(wd_job *job, wd_ids *ids, gathering *met, wd_id_column *columns,
                          int column_count) {
    int count = met->names.count;
    sort_key *keys = WD_NEW(&met->pool, sort_key, count);
    int *id_of_code = WD_NEW(&met->pool, int, count);
    ids->written = WD_NEW(&ids->pool, const char *, count);
    ids->loose_id = WD_NEW(&ids->pool, int, count);
    if (met->pool.failed || ids->pool.failed)
        return wd_no_memory(job);
    for (int code = 0; code < count; code++) {
        keys[code] = (sort_key){INFINITY, wd_dictionary_entry(&met->names, code), code};
        wd_parse_decimal(keys[code].name, strlen(keys[code].name), '.', &keys[code].value);
    }
    qsort(keys, (size_t)count, sizeof *keys, compare_keys);
    for (int id = 0; id < count; id++) {
        WD_TRY(wd_poll_row(job, id));
        id_of_code[keys[id].code] = id;
        if (!add_sorted(ids, met, keys[id].code))
            return wd_no_memory(job);
    }
    for (const wd_id_column *from = columns; from < columns + column_count; from++)
        for (int row = 0; row < from->table->row_count; row++)
            from->id[row] = from->id[row] < 0 ? -1 : id_of_code[from->id[row]];
    return WD_OK;
}

static wd_status gather(wd_job *job, wd_ids *ids, gathering *met, wd_id_column *from) {
    from->id = WD_NEW(&ids->pool, int, from->table->row_count);
    if (!from->id)
        return wd_no_memory(job);
    memset(from->id, -1, (size_t)from->table->row_count * sizeof *from->id);
    if (!from->column)
        return WD_OK;
    bool numbers = from->column->kind == WD_INTEGER || from->column->kind == WD_REAL;
    return numbers ? gather_numbers(job, met, from) : gather_texts(job, met, from);
}

wd_status wd_ids_read(wd_job *job, wd_ids *ids, wd_id_column *columns, int column_count) {
    gathering met = {0};
    wd_status status = WD_OK;
    ids->kind = columns[0].column ? columns[0].column->kind : WD_TEXT;
    for (int index = 0; status == WD_OK && index < column_count; index++)
        status = gather(job, ids, &met, &columns[index]);
    if (status == WD_OK)
        status = sort_ids(job, ids, &met, columns, column_count);
    wd_dictionary_free(&met.names);
    wd_dictionary_free(&met.values);
    wd_pool_free(&met.pool);
    return status;
}

void wd_ids_free(wd_ids *ids) {
    wd_dictionary_free(&ids->names);
    wd_dictionary_free(&ids->loose);
    wd_pool_free(&ids->pool);
    *ids = (wd_ids){0};
}

int wd_ids_find(const wd_ids *ids, const char *text, size_t size) {
    spelling name;
    if (!spell_text(&name, text, size, false))
        return -1;
    int id = wd_dictionary_find(&ids->names, name.text, name.size);
    if (id >= 0)
        return id;
    loosen(&name);
    int loose = wd_dictionary_find(&ids->loose, name.text, name.size);
    return loose < 0 ? -1 : ids->loose_id[loose];
}

int *wd_ids_match(wd_job *job, const wd_table *table, wd_ids *wanted, const wd_ids *known) {
    int *found = WD_NEW(&wanted->pool, int, wanted->count);
    int inexact = 0, example = 0;
    for (int id = 0; found && id < wanted->count; id++) {
        const char *name = wd_id_name(wanted, id);
        found[id] = wd_ids_find(known, name, strlen(name));
        if (found[id] >= 0 && strcmp(name, wd_id_name(known, found[id])) != 0 && inexact++ == 0)
            example = id;
    }
    if (inexact)
        wd_info(job,
                "Layer \"%s\": %d of the ids matched only without leading zeros and letter case, "
                "such as \"%s\" for \"%s\".",
                wd_clip(table->name).text, inexact, wd_id_name(wanted, example),
                wd_id_name(known, found[example]));
    return found;
}

int *wd_ids_unique_rows(wd_ids *ids, const wd_id_column *column, wd_faults *faults) {
    int *first_row = WD_NEW(&ids->pool, int, ids->count);
    int *uses = WD_NEW(&ids->pool, int, ids->count);
    if (!first_row || !uses)
        return NULL;
    for (int row = 0; row < column->table->row_count; row++)
        if (column->id[row] >= 0 && uses[column->id[row]]++ == 0)
            first_row[column->id[row]] = row;
    for (int row = 0; row < column->table->row_count; row++)
        if (column->id[row] >= 0 && uses[column->id[row]] > 1)
            wd_fault(faults, column->column, row, "a duplicate id", "Give each an id of its own.");
    wd_pool_release(&ids->pool, uses);
    return first_row;
}

void wd_ids_warn_of_lookalikes(wd_job *job, const wd_table *table, const wd_ids *ids) {
    if (ids->loose.count == ids->count)
        return;
    wd_message examples = {0};
    for (int id = 0, shown = 0; id < ids->count && shown < WD_FAULTS_SHOWN; id++) {
        spelling name;
        spell(&name, wd_id_name(ids, id), wd_dictionary_size(&ids->names, id));
        loosen(&name);
        if (ids->loose_id[wd_dictionary_find(&ids->loose, name.text, name.size)] < 0)
            wd_say(&examples, "%s\"%s\"", shown++ ? ", " : "", wd_clip(wd_id_name(ids, id)).text);
    }
    wd_warn(job,
            "Layer \"%s\": some ids differ only in leading zeros or letter case (%s), and are "
            "taken as different. If they are the same, spell them alike.",
            wd_clip(table->name).text, examples.text);
}

void wd_say_ids(wd_message *message, const wd_ids *ids, const bool *chosen) {
    int count = 0;
    for (int id = 0; id < ids->count; id++)
        if ((!chosen || chosen[id]) && count++ < IDS_LISTED)
            wd_say(message, "%s%s", count > 1 ? ", " : "", wd_clip(wd_id_name(ids, id)).text);
    if (count > IDS_LISTED)
        wd_say(message, " and %d more", count - IDS_LISTED);
}

/* The id as a number of the set's kind. False if that would change its spelling. */
static bool as_number(const wd_ids *ids, int id, int64_t *integer, double *real) {
    const char *name = wd_id_name(ids, id);
    spelling again = {0};
    if (ids->kind == WD_INTEGER) {
        *integer = strtoll(name, NULL, 10);
        snprintf(again.text, sizeof again.text, "%lld", (long long)*integer);
    } else if (ids->kind == WD_REAL && wd_parse_decimal(name, strlen(name), '.', real)) {
        spell_real(&again, *real);
    }
    return strcmp(again.text, name) == 0;
}

wd_column *wd_table_add_ids(wd_table *table, const char *name, const wd_ids *ids, const int *id) {
    int64_t *integers = WD_NEW(&table->pool, int64_t, ids->count);
    double *reals = WD_NEW(&table->pool, double, ids->count);
    bool *seen = WD_NEW(&table->pool, bool, ids->count);
    if (!integers || !reals || !seen)
        return NULL;
    wd_kind kind = ids->kind;
    for (int row = 0; kind != WD_TEXT && row < table->row_count; row++) {
        if (!seen[id[row]] && !as_number(ids, id[row], &integers[id[row]], &reals[id[row]]))
            kind = WD_TEXT;
        seen[id[row]] = true;
    }
    wd_column *column = wd_table_add(table, name, kind);
    for (int row = 0; column && row < table->row_count; row++) {
        int at = id[row];
        if (kind == WD_INTEGER)
            wd_set_integer(column, row, integers[at]);
        else if (kind == WD_REAL)
            wd_set_real(column, row, reals[at]);
        else if (!wd_set_text(table, column, row,
                              ids->written[at] ? ids->written[at] : wd_id_name(ids, at)))
            return NULL;
    }
    wd_pool_release(&table->pool, integers);
    wd_pool_release(&table->pool, reals);
    wd_pool_release(&table->pool, seen);
    return column;
}
