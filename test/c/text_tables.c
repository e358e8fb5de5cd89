#include "text_tables.h"

#include <stdio.h>
#include <stdlib.h>

static wd_table *tables[1000];
static int table_count;

wd_message infos, warnings;

static wd_table *keep(wd_table *table) {
    assert_non_null(table);
    assert_true(table_count < (int)(sizeof tables / sizeof *tables));
    return tables[table_count++] = table;
}

int free_tables(void **state) {
    (void)state;
    while (table_count > 0)
        wd_table_free(tables[--table_count]);
    return 0;
}

static void add_column(wd_table *table, char *heading) {
    char *colon = strrchr(heading, ':');
    wd_kind kind = !colon ? WD_TEXT : colon[1] == 'i' ? WD_INTEGER : WD_REAL;
    if (colon)
        *colon = '\0';
    wd_table_add(table, heading, kind);
}

static void set_cell(wd_table *table, wd_column *column, int row, const char *text) {
    column->filled[row] = true;
    if (column->kind == WD_INTEGER)
        column->integers[row] = strtoll(text, NULL, 10);
    else if (column->kind == WD_REAL)
        column->reals[row] = strtod(text, NULL);
    else
        wd_set_text(table, column, row, text);
}

wd_table *table_of(const char *name, const char *text) {
    if (!text)
        return NULL;
    wd_table *table = keep(wd_table_new(name, 0));
    for (int row = -1, column = 0;; text++) {
        char cell[2000];
        int size = (int)strcspn(text, "|\n");
        snprintf(cell, sizeof cell, "%.*s", size, text);
        if (row < 0)
            add_column(table, cell);
        else if (size > 0)
            set_cell(table, table->columns[column], row, cell);
        text += size;
        if (!*text)
            return table;
        column = *text == '|' ? column + 1 : 0;
        if (*text == '\n')
            wd_table_resize(table, ++row + 1);
    }
}

wd_table *shuffled(const wd_table *table, wd_random *random) {
    if (!table)
        return NULL;
    int *rows = calloc((size_t)table->row_count + 1, sizeof *rows);
    for (int row = 0; row < table->row_count; row++) {
        int other = wd_below(random, row + 1);
        rows[row] = rows[other];
        rows[other] = row;
    }
    wd_table *copy = wd_table_take(table, rows, table->row_count);
    free(rows);
    return keep(copy);
}

static void write_log(void *user, bool warning, const char *text) {
    (void)user;
    wd_say(warning ? &warnings : &infos, "%s\n", text);
}

wd_job *new_job(void) {
    static wd_job job;
    job = (wd_job){.log = write_log};
    infos = warnings = (wd_message){0};
    return &job;
}
