#include "road/input.h"

#include "road/reading.h"

static wd_status check_parameter(wd_job *job, const char *name, double value, bool may_be_zero) {
    if (isfinite(value) && (value > 0 || (value == 0 && may_be_zero)))
        return WD_OK;
    return wd_fail(job, WD_BAD_INPUT, "The %s is %s. Give a number %s.", name,
                   wd_real_text(value).text, may_be_zero ? "of 0 or more" : "above 0");
}

wd_status wd_take_ids(wd_job *job, const char *name, const wd_column *field, const int *rows,
                      int count, wd_table **result) {
    wd_table *table = wd_table_new(name, count);
    if (table)
        wd_table_add_taken(table, name, field, rows);
    return wd_table_finish(job, table, result);
}

static wd_status read_tables(wd_job *job, wd_road_reading *reading) {
    const wd_road_tables *tables = reading->tables;
    WD_TRY(check_parameter(job, "period", tables->period, false));
    WD_TRY(check_parameter(job, "value of time", tables->value_of_time, false));
    WD_TRY(check_parameter(job, "distance cost", tables->distance_cost, true));
    WD_TRY(check_parameter(job, "default capacity", tables->default_capacity, true));
    WD_TRY(wd_read_classes(job, reading));
    WD_TRY(wd_read_links(job, reading));
    WD_TRY(wd_read_zones(job, reading));
    WD_TRY(wd_read_road_demand(job, reading));
    WD_TRY(wd_check_link_costs(job, reading));
    return wd_read_turns(job, reading);
}

wd_status wd_road_input_read(wd_job *job, const wd_road_tables *tables, wd_road_input *input) {
    wd_road_reading reading = {.tables = tables, .input = input, .model = &input->model};
    wd_status status = read_tables(job, &reading);
    wd_ids_free(&reading.nodes);
    wd_ids_free(&reading.links);
    wd_ids_free(&reading.zones);
    wd_ids_free(&reading.classes);
    wd_demand_free(&reading.demand);
    wd_pool_free(&reading.pool);
    return status;
}

void wd_road_input_free(wd_road_input *input) {
    wd_table_free(input->link_ids);
    wd_table_free(input->node_ids);
    wd_table_free(input->zone_ids);
    wd_table_free(input->class_ids);
    wd_pool_free(&input->model.pool);
    *input = (wd_road_input){0};
}
