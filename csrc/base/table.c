#include "base/table.h"

#include <string.h>

wd_table *wd_table_new(const char *name, int row_count) {
    wd_pool pool = {0};
    wd_table *table = WD_NEW(&pool, wd_table, 1);
    const char *copy = wd_pool_text(&pool, name);
    if (pool.failed) {
        wd_pool_free(&pool);
        return NULL;
    }
    *table = (wd_table){.name = copy,
                        .row_count = row_count,
                        .row_room = row_count,
                        .crs = "",
                        .place_word = "row",
                        .pool = pool};
    return table;
}

/* Counts the geometry and the places, either of which may be NULL, after the columns. */
static wd_column *any_column(const wd_table *table, int index) {
    if (index < table->column_count)
        return table->columns[index];
    return index == table->column_count ? table->geometry : table->places;
}

void wd_table_free(wd_table *table) {
    if (!table)
        return;
    for (int index = 0; index < table->column_count + 2; index++)
        if (any_column(table, index))
            wd_dictionary_free(&any_column(table, index)->entries);
    wd_pool pool = table->pool;
    wd_pool_free(&pool);
}

wd_status wd_table_finish(wd_job *job, wd_table *table, wd_table **result) {
    if (!table || table->pool.failed) {
        wd_table_free(table);
        return wd_no_memory(job);
    }
    *result = table;
    return WD_OK;
}

static bool reserve_rows(wd_pool *pool, wd_column *column, int room) {
    if (!WD_RESERVE(pool, column->filled, room))
        return false;
    if (column->kind == WD_INTEGER)
        return WD_RESERVE(pool, column->integers, room);
    if (column->kind == WD_REAL)
        return WD_RESERVE(pool, column->reals, room);
    return WD_RESERVE(pool, column->codes, room);
}

static void clear_rows(wd_column *column, int first, int end) {
    size_t count = (size_t)(end - first);
    memset(column->filled + first, 0, count * sizeof *column->filled);
    if (column->integers)
        memset(column->integers + first, 0, count * sizeof *column->integers);
    if (column->reals)
        memset(column->reals + first, 0, count * sizeof *column->reals);
    if (column->codes)
        memset(column->codes + first, 0, count * sizeof *column->codes);
}

/* Cells from row_count up to row_room are kept empty, so that adding a row costs nothing. */
bool wd_table_resize(wd_table *table, int row_count) {
    int first = row_count, end = table->row_count, room = table->row_room;
    if (row_count > room) {
        first = room;
        end = room = row_count > room + room / 2 ? row_count : room + room / 2;
    }
    for (int index = 0; first < end && index < table->column_count + 2; index++) {
        wd_column *column = any_column(table, index);
        if (!column)
            continue;
        if (!reserve_rows(&table->pool, column, room))
            return false;
        clear_rows(column, first, end);
    }
    table->row_count = row_count;
    table->row_room = room;
    return true;
}

static wd_column *new_column(wd_table *table, const char *name, wd_kind kind) {
    wd_column *column = WD_NEW(&table->pool, wd_column, 1);
    if (!column)
        return NULL;
    column->kind = kind;
    column->name = wd_pool_text(&table->pool, name);
    return column->name && reserve_rows(&table->pool, column, table->row_room) ? column : NULL;
}

wd_column *wd_table_add(wd_table *table, const char *name, wd_kind kind) {
    if (!WD_RESERVE(&table->pool, table->columns, table->column_count + 1))
        return NULL;
    wd_column *column = new_column(table, name, kind);
    if (column)
        table->columns[table->column_count++] = column;
    return column;
}

wd_column *wd_table_add_geometry(wd_table *table, int geometry_type, const char *crs) {
    const char *copy = wd_pool_text(&table->pool, crs);
    if (!copy)
        return NULL;
    table->crs = copy;
    table->geometry_type = geometry_type;
    if (table->geometry)
        wd_dictionary_free(&table->geometry->entries);
    return table->geometry = new_column(table, "geometry", WD_BYTES);
}

wd_column *wd_table_add_places(wd_table *table, const char *place_word) {
    const char *copy = wd_pool_text(&table->pool, place_word);
    if (!copy)
        return NULL;
    table->place_word = copy;
    return table->places = new_column(table, place_word, WD_INTEGER);
}

wd_column *wd_table_add_reals(wd_table *table, const char *name, const double *values) {
    wd_column *column = wd_table_add(table, name, WD_REAL);
    for (int row = 0; column && row < table->row_count; row++)
        wd_set_real(column, row, values[row]);
    return column;
}

wd_column *wd_take_cells(wd_table *table, wd_column *column, const wd_column *source,
                         const int *rows) {
    if (!column)
        return NULL;
    column->format = source->format;
    for (int row = 0; row < table->row_count; row++) {
        int from = rows ? rows[row] : row;
        if (from < 0 || !source->filled[from])
            continue;
        column->filled[row] = true;
        if (source->kind == WD_INTEGER)
            column->integers[row] = source->integers[from];
        else if (source->kind == WD_REAL)
            column->reals[row] = source->reals[from];
        else if (!wd_set_entry(table, column, row, wd_entry(source, from),
                               wd_entry_size(source, from)))
            return NULL;
    }
    return column;
}

wd_column *wd_table_add_taken(wd_table *table, const char *name, const wd_column *source,
                              const int *rows) {
    return wd_take_cells(table, wd_table_add(table, name, source->kind), source, rows);
}

wd_table *wd_table_take(const wd_table *model, const int *rows, int row_count) {
    wd_table *table = wd_table_new(model->name, row_count);
    if (!table)
        return NULL;
    for (int index = 0; index < model->column_count; index++)
        wd_table_add_taken(table, model->columns[index]->name, model->columns[index], rows);
    if (model->geometry)
        wd_take_cells(table, wd_table_add_geometry(table, model->geometry_type, model->crs),
                      model->geometry, rows);
    if (model->places)
        wd_take_cells(table, wd_table_add_places(table, model->place_word), model->places, rows);
    for (int index = 0; index < model->pick_count; index++)
        wd_table_pick(table, model->picks[index].role, model->picks[index].field);
    table->decimal_mark = model->decimal_mark;
    if (!table->pool.failed)
        return table;
    wd_table_free(table);
    return NULL;
}

bool wd_table_pick(wd_table *table, const char *role, const char *field) {
    wd_field_pick pick = {wd_pool_text(&table->pool, role), wd_pool_text(&table->pool, field)};
    if (!pick.role || !pick.field || !WD_RESERVE(&table->pool, table->picks, table->pick_count + 1))
        return false;
    int index = 0;
    while (index < table->pick_count && strcmp(table->picks[index].role, role) != 0)
        index++;
    table->picks[index] = pick;
    table->pick_count += index == table->pick_count;
    return true;
}

wd_column *wd_table_column(const wd_table *table, const char *name) {
    for (int index = 0; index < table->column_count; index++)
        if (strcmp(table->columns[index]->name, name) == 0)
            return table->columns[index];
    return NULL;
}

bool wd_set_entry(wd_table *table, wd_column *column, int row, const void *entry, size_t size) {
    int code = wd_dictionary_add(&column->entries, entry, size);
    column->filled[row] = code >= 0;
    column->codes[row] = code >= 0 ? code : 0;
    table->pool.failed |= code < 0;
    return code >= 0;
}

bool wd_set_text(wd_table *table, wd_column *column, int row, const char *text) {
    return wd_set_entry(table, column, row, text, strlen(text));
}
