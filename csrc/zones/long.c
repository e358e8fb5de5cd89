/* A row for each origin and destination. */
#include "base/fields.h"
#include "base/poll.h"
#include "zones/layouts.h"

enum {
    ORIGIN,
    DESTINATION,
    TRIPS,
    CLASS,
    MODE,
    PERIOD,
    ROLE_COUNT
};

static const wd_role roles[ROLE_COUNT] = {
    [ORIGIN] = {"origin",
                "origin_id origin_zone orig orig_taz o_zone_id o_zone from_zone from_zone_no "
                "from_no from_node from o",
                .required = true},
    [DESTINATION] = {"destination",
                     "destination_id destination_zone dest dest_taz d_zone_id d_zone to_zone "
                     "to_zone_no to_no to_node to d",
                     .required = true},
    [TRIPS] = {"trips", "demand volume flow total vehicles value matvalue", "veh vehicles trips",
               .required = true},
    [CLASS] = {"class", "user_class vehicle_class class_id", .hints = "class"},
    [MODE] = {"mode"},
    [PERIOD] = {"period", "time_period"},
};

bool wd_has_pair_fields(const wd_table *table) {
    return wd_peek_field(table, &roles[ORIGIN]) && wd_peek_field(table, &roles[DESTINATION]);
}

void wd_name_pair_fields(const wd_table *table, const char *names[4]) {
    for (int role = ORIGIN; role <= CLASS; role++) {
        const wd_column *column = wd_peek_field(table, &roles[role]);
        names[role] = column ? column->name : NULL;
    }
}

static wd_status warn_if_mixed(wd_job *job, const wd_table *table, const wd_column *column) {
    if (!column)
        return WD_OK;
    wd_ids values = {0};
    wd_status status = wd_ids_read(job, &values, &(wd_id_column){table, column, NULL}, 1);
    if (status == WD_OK && values.count > 1) {
        wd_message list = {0};
        wd_say_ids(&list, &values, NULL);
        wd_warn(job,
                "Layer \"%s\": the trips of all values of field \"%s\" were added up (%s). Filter "
                "the layer if only some of them are meant.",
                wd_clip(table->name).text, column->name, list.text);
    }
    wd_ids_free(&values);
    return status;
}

/* "Total" is the label of a total if it never stands beside a zone. */
static void find_totals(wd_job *job, wd_demand *demand) {
    bool *is_total = demand->is_total;
    for (int id = 0; id < demand->zones.count; id++)
        is_total[id] = wd_is_total(wd_id_name(&demand->zones, id));
    for (int row = 0; row < demand->table->row_count; row++) {
        int origin = demand->origin[row], destination = demand->destination[row];
        if (origin >= 0 && destination >= 0 && origin != destination)
            is_total[origin] = is_total[destination] = false;
    }
    for (int id = 0; id < demand->zones.count; id++)
        if (!is_total[id] && wd_is_total(wd_id_name(&demand->zones, id)))
            wd_warn(
                job,
                "Layer \"%s\": \"%s\" counts as a zone. If its rows are subtotals, delete them.",
                wd_clip(demand->table->name).text, wd_id_name(&demand->zones, id));
}

static bool is_total_row(const wd_demand *demand, int row) {
    int id = demand->origin[row] >= 0 ? demand->origin[row] : demand->destination[row];
    return id >= 0 && demand->is_total[id];
}

/* Moves the rows with trips to the front of the arrays. */
static wd_status keep_trips(wd_job *job, wd_demand *demand, const wd_column **fields,
                            const wd_numbers *numbers) {
    const wd_table *table = demand->table;
    wd_faults faults = {table, "row", .keys = {fields[ORIGIN], fields[DESTINATION]}};
    wd_faults doubts = faults;
    double sum = 0;
    int total_row = -1;
    for (int row = 0; row < table->row_count; row++) {
        WD_TRY(wd_poll_row(job, row));
        int origin = demand->origin[row], destination = demand->destination[row];
        if (origin < 0 && destination < 0 && !wd_cell_has_value(fields[TRIPS], row))
            continue;
        if (is_total_row(demand, row)) {
            if (total_row >= 0)
                wd_fault(&faults, NULL, row, "a second total", "Delete the totals.");
            total_row = row;
            continue;
        }
        double trips;
        if (!wd_read_cell(demand, &faults, numbers, row, WD_REQUIRED, &trips))
            continue;
        sum += trips;
        if (origin < 0 || destination < 0)
            wd_fault_empty(&faults, fields[origin < 0 ? ORIGIN : DESTINATION], row);
        if (demand->class && demand->class[row] < 0)
            wd_fault_empty(&faults, fields[CLASS], row);
        int cell = demand->count++;
        demand->origin[cell] = origin;
        demand->destination[cell] = destination;
        demand->trips[cell] = trips;
        if (demand->row)
            demand->row[cell] = row;
        if (demand->class)
            demand->class[cell] = demand->class[row];
    }
    if (total_row >= 0 && !demand->value_role)
        wd_check_total(&faults, &doubts, numbers, total_row, sum, table->row_count - 1);
    wd_faults_warn(job, &doubts);
    return wd_faults_fail(job, &faults);
}

wd_status wd_read_long(wd_job *job, wd_demand *demand, bool by_class) {
    const wd_table *table = demand->table;
    const wd_column *fields[ROLE_COUNT];
    if (table->pick_count == 0 && !wd_peek_field(table, &roles[ORIGIN]) &&
        !wd_peek_field(table, &roles[DESTINATION]))
        return wd_fail_missing_field(job, table, "origin, nor for destination",
                                     "Nor is it a square matrix, which has the zone ids both in "
                                     "its first field and as the names of the other fields. If the "
                                     "file lacks a row of field names, add one.");
    wd_role wanted[ROLE_COUNT];
    for (int role = 0; role < ROLE_COUNT; role++)
        wanted[role] = role == TRIPS && demand->value_role ? *demand->value_role : roles[role];
    WD_TRY(wd_find_fields(job, table, wanted, ROLE_COUNT, fields));
    wd_id_column ends[] = {{table, fields[ORIGIN], NULL}, {table, fields[DESTINATION], NULL}};
    WD_TRY(wd_ids_read(job, &demand->zones, ends, 2));
    demand->origin = ends[0].id;
    demand->destination = ends[1].id;
    if (by_class && wd_field_has_values(table, fields[CLASS])) {
        wd_id_column class = {table, fields[CLASS], NULL};
        WD_TRY(wd_ids_read(job, &demand->classes, &class, 1));
        demand->class = class.id;
    }
    bool adds_up = !demand->value_role && !demand->by_row;
    for (int role = by_class ? MODE : CLASS; role <= PERIOD && adds_up; role++)
        WD_TRY(warn_if_mixed(job, table, fields[role]));

    wd_numbers numbers;
    wd_number_source source = {.table = table, .pool = &demand->pool};
    WD_TRY(wd_numbers_open(job, &source, fields[TRIPS], &numbers));
    demand->trips = WD_NEW(&demand->pool, double, table->row_count);
    demand->row = demand->by_row ? WD_NEW(&demand->pool, int, table->row_count) : NULL;
    demand->is_total = WD_NEW(&demand->pool, bool, demand->zones.count);
    if (demand->pool.failed)
        return wd_no_memory(job);
    find_totals(job, demand);
    return keep_trips(job, demand, fields, &numbers);
}
