#include "checks/survey.h"

#include "base/fields.h"
#include "base/poll.h"
#include "base/text.h"
#include "road/link_fields.h"

enum {
    ROW,
    BACKWARD,
    FIRST_NUMBER,
    NUMBER_COUNT = 7,
    VDF = FIRST_NUMBER + NUMBER_COUNT,
    CLASSES,
    LINK_COLUMNS,
    FAULT_COLUMNS = 5
};

typedef struct {
    wd_link_fields fields;
    int *rows; /* [row of links] */
    wd_table *links, *faults;
    wd_pool pool;
} survey;

static bool start_tables(survey *work) {
    static const char *const link_names[LINK_COLUMNS] = {
        "row",   "backward", "free_time", "length", "capacity", "toll",
        "alpha", "beta",     "preload",   "vdf",    "classes"};
    static const char *const fault_names[FAULT_COLUMNS] = {"row", "field", "value", "cause",
                                                           "remedy"};
    work->links = wd_table_new(work->fields.tables->links->name, 0);
    work->faults = wd_table_new("faults", 0);
    if (!work->links || !work->faults)
        return false;
    for (int at = 0; at < LINK_COLUMNS; at++)
        wd_table_add(work->links, link_names[at],
                     at < FIRST_NUMBER ? WD_INTEGER
                     : at < VDF        ? WD_REAL
                                       : WD_TEXT);
    for (int at = 0; at < FAULT_COLUMNS; at++)
        wd_table_add(work->faults, fault_names[at], at == ROW ? WD_INTEGER : WD_TEXT);
    return !work->links->pool.failed && !work->faults->pool.failed;
}

static bool add_link(survey *work, int row, bool backward) {
    wd_table *table = work->links;
    int at = table->row_count;
    if (!WD_RESERVE(&work->pool, work->rows, at + 1) || !wd_table_resize(table, at + 1))
        return false;
    wd_link link = {.row = row, .backward = backward};
    wd_read_link_values(&work->fields, &link);
    const wd_delay *delay = &link.delay;
    double numbers[NUMBER_COUNT] = {delay->free_time, link.length, delay->capacity, link.toll,
                                    delay->alpha,     delay->beta, delay->preload};
    work->rows[at] = row;
    wd_set_integer(table->columns[ROW], at, row);
    wd_set_integer(table->columns[BACKWARD], at, backward);
    for (int index = 0; index < NUMBER_COUNT; index++)
        wd_set_real(table->columns[FIRST_NUMBER + index], at, numbers[index]);
    const wd_column *classes = wd_link_field(&work->fields, WD_CLASSES, row, backward)->column;
    if (wd_cell_has_value(classes, row))
        wd_set_text(table, table->columns[CLASSES], at,
                    classes->kind == WD_TEXT ? wd_entry(classes, row)
                                             : wd_cell_text(classes, row).text);
    wd_set_text(table, table->columns[VDF], at, wd_delay_form_names[delay->form]);
    return !table->pool.failed;
}

/* Moves the faults of one row to the table. */
static bool add_faults(survey *work, int row) {
    wd_faults *faults = &work->fields.faults;
    wd_table *table = work->faults;
    for (int index = 0; index < faults->group_count; index++) {
        const wd_fault_group *fault = &faults->groups[index];
        int at = table->row_count;
        if (!wd_table_resize(table, at + 1))
            return false;
        wd_snippet value = fault->column ? wd_cell_text(fault->column, row) : wd_clip("");
        const char *texts[FAULT_COLUMNS] = {NULL, fault->column ? fault->column->name : "",
                                            value.text, fault->cause, fault->remedy};
        wd_set_integer(table->columns[ROW], at, row);
        for (int column = 1; column < FAULT_COLUMNS; column++)
            wd_set_text(table, table->columns[column], at, texts[column]);
    }
    faults->group_count = 0;
    return !table->pool.failed;
}

static wd_status read_rows(wd_job *job, survey *work) {
    wd_link_fields *fields = &work->fields;
    WD_TRY(wd_link_fields_open(job, &work->pool, fields));
    if (!start_tables(work))
        return wd_no_memory(job);
    for (int row = 0; row < fields->tables->links->row_count; row++) {
        WD_TRY(wd_poll_row(job, row));
        bool open[2];
        wd_read_link_directions(fields, row, open);
        for (int side = 0; side < 2; side++) {
            const wd_column *node = side ? fields->to_node : fields->from_node;
            if (!wd_cell_has_value(node, row))
                wd_fault_empty(&fields->faults, node, row);
            if (open[side] && !add_link(work, row, side == WD_BA))
                return wd_no_memory(job);
        }
        if (!add_faults(work, row))
            return wd_no_memory(job);
    }
    if (fields->link_id)
        wd_table_add_taken(work->links, "link_id", fields->link_id, work->rows);
    wd_table_add_taken(work->links, "from_node", fields->from_node, work->rows);
    wd_table_add_taken(work->links, "to_node", fields->to_node, work->rows);
    return work->links->pool.failed ? wd_no_memory(job) : WD_OK;
}

wd_status wd_survey_links(wd_job *job, const wd_road_tables *tables, wd_table **links,
                          wd_table **faults) {
    survey work = {.fields.tables = tables};
    wd_status status = read_rows(job, &work);
    wd_pool_free(&work.pool);
    if (status == WD_OK) {
        *links = work.links;
        *faults = work.faults;
    } else {
        wd_table_free(work.links);
        wd_table_free(work.faults);
    }
    return status;
}
