/* The zones, the nodes they lie on, and the trips between them. */
#include <string.h>

#include "base/numbers.h"
#include "road/reading.h"

enum {
    ZONE_ID,
    NODE_ID,
    THROUGH,
    ROLE_COUNT
};

static const wd_role roles[ROLE_COUNT] = {
    [ZONE_ID] = {"zone_id", "zone zone_no taz taz_id id no", .required = true},
    [NODE_ID] = {"node_id", "node node_no centroid_id centroid_node centroid", .hints = "node"},
    [THROUGH] = {"through", "thru pass_through", .hints = "through thru"},
};

/* Appends a node to the model's list of names. Returns its number, or -1 if memory ran out. */
static int add_node(wd_road_reading *reading, const char *name) {
    wd_table *table = reading->input->node_ids;
    wd_column *names = table->columns[0];
    /* No name repeats, so a name's code is its row. */
    int node = wd_dictionary_find(&names->entries, name, strlen(name));
    if (node >= 0)
        return node;
    node = table->row_count;
    return wd_table_resize(table, node + 1) && wd_set_text(table, names, node, name) ? node : -1;
}

static wd_status name_nodes(wd_job *job, wd_road_reading *reading) {
    wd_table *table = wd_table_new("node_id", reading->nodes.count);
    wd_column *names = table ? wd_table_add(table, "node_id", WD_TEXT) : NULL;
    for (int node = 0; names && node < table->row_count; node++)
        wd_set_text(table, names, node, wd_id_name(&reading->nodes, node));
    return wd_table_finish(job, table, &reading->input->node_ids);
}

static wd_status allocate_zones(wd_job *job, wd_road_reading *reading, int zone_count) {
    wd_road_model *model = reading->model;
    model->zone_count = zone_count;
    model->zone_node = WD_NEW(&model->pool, int, zone_count);
    model->node_count = reading->nodes.count;
    /* Each zone may bring an isolated node. */
    model->closed = WD_NEW(&model->pool, bool, model->node_count + zone_count);
    return model->pool.failed ? wd_no_memory(job) : WD_OK;
}

/* Wanted holds the nodes that the zones name, by node_id (columns[0]) or else by zone_id. */
static wd_status place_zones(wd_job *job, wd_road_reading *reading, const wd_column **fields,
                             const int *zone_rows, wd_ids *wanted) {
    const wd_table *table = reading->tables->zones;
    wd_road_model *model = reading->model;
    wd_id_column columns[] = {{table, fields[NODE_ID], NULL}, {table, fields[ZONE_ID], NULL}};
    WD_TRY(wd_ids_read(job, wanted, columns, 2));
    const int *node_of = wd_ids_match(job, table, wanted, &reading->nodes);
    if (!node_of)
        return wd_no_memory(job);
    wd_faults doubts = {table, "zone", .keys = {fields[ZONE_ID]}};
    for (int zone = 0; zone < model->zone_count; zone++) {
        int row = zone_rows[zone];
        const wd_id_column *from = &columns[columns[0].id[row] < 0];
        if (fields[NODE_ID] && from->column != fields[NODE_ID])
            wd_fault(&doubts, fields[NODE_ID], row, "an empty cell", "The zone id serves instead.");
        int node = node_of[from->id[row]];
        if (node < 0) {
            wd_fault(&doubts, from->column, row, "a node that is on no link",
                     "Trips to and from such a zone have no route. Connect it, or correct the id.");
            node = add_node(reading, wd_id_name(wanted, from->id[row]));
        }
        if (node < 0)
            return wd_no_memory(job);
        model->zone_node[zone] = node;
    }
    model->node_count = reading->input->node_ids->row_count;
    wd_faults_warn(job, &doubts);
    return WD_OK;
}

wd_status wd_read_zones(wd_job *job, wd_road_reading *reading) {
    const wd_table *table = reading->tables->zones;
    wd_road_model *model = reading->model;
    WD_TRY(name_nodes(job, reading));
    if (!table)
        return WD_OK;
    const wd_column *fields[ROLE_COUNT];
    WD_TRY(wd_find_fields(job, table, roles, ROLE_COUNT, fields));
    wd_id_column ids = {table, fields[ZONE_ID], NULL};
    WD_TRY(wd_ids_read(job, &reading->zones, &ids, 1));
    wd_faults faults = {table, "zone", .keys = {fields[ZONE_ID]}};
    const int *rows = wd_ids_unique_rows(&reading->zones, &ids, &faults);
    bool *closed = WD_NEW(&reading->pool, bool, table->row_count);
    if (!rows || !closed)
        return wd_no_memory(job);
    for (int row = 0; row < table->row_count; row++) {
        if (ids.id[row] < 0)
            wd_fault_empty(&faults, fields[ZONE_ID], row);
        closed[row] = wd_read_choice(&faults, fields[THROUGH], row, &wd_no_or_yes, 0) == 0;
    }
    WD_TRY(wd_faults_fail(job, &faults));
    WD_TRY(allocate_zones(job, reading, reading->zones.count));
    wd_ids wanted = {0};
    wd_status status = place_zones(job, reading, fields, rows, &wanted);
    wd_ids_free(&wanted);
    WD_TRY(status);
    for (int zone = 0; zone < model->zone_count; zone++)
        model->closed[model->zone_node[zone]] |= closed[rows[zone]];
    return wd_take_ids(job, "zone_id", fields[ZONE_ID], rows, model->zone_count,
                       &reading->input->zone_ids);
}

/* Makes a zone of each node that the demand names, and turns found from nodes into zones. Without a
 * demand, found is NULL. */
static wd_status zones_from_nodes(wd_job *job, wd_road_reading *reading, int *found) {
    const wd_ids *named = &reading->demand.zones;
    int *zone_at = WD_NEW(&reading->pool, int, reading->nodes.count); /* [node] a zone plus 1 */
    int *zone_name = WD_NEW(&reading->pool, int, named->count);       /* [zone] in named */
    if (!zone_at || !zone_name)
        return wd_no_memory(job);
    WD_TRY(allocate_zones(job, reading, named->count));
    int count = 0;
    for (int id = 0; found && id < named->count; id++) {
        int node = found[id];
        if (node < 0)
            continue;
        if (!zone_at[node]) {
            reading->model->zone_node[count] = node;
            zone_name[count] = id;
            zone_at[node] = ++count;
        }
        found[id] = zone_at[node] - 1;
    }
    reading->model->zone_count = count;
    wd_table *table = wd_table_new("zone_id", count);
    if (table)
        wd_table_add_ids(table, "zone_id", named, zone_name);
    return wd_table_finish(job, table, &reading->input->zone_ids);
}

static wd_status match_classes(wd_job *job, wd_road_reading *reading, int **class_of) {
    wd_demand *demand = &reading->demand;
    const wd_table *classes = reading->tables->classes;
    if (demand->class)
        return wd_demand_match(job, demand, &demand->classes, &reading->classes, "listed in",
                               classes, class_of);
    if (demand->count == 0 || reading->model->class_count == 1)
        return WD_OK;
    return wd_fail(job, WD_BAD_INPUT,
                   "Layer \"%s\" does not say to which of the %d classes of layer \"%s\" its trips "
                   "belong. Give it a row for each origin, destination and class, with a field "
                   "\"class\", or leave the classes out.",
                   wd_clip(demand->table->name).text, reading->model->class_count,
                   wd_clip(classes->name).text);
}

wd_status wd_read_road_demand(wd_job *job, wd_road_reading *reading) {
    const wd_road_tables *tables = reading->tables;
    wd_demand *demand = &reading->demand;
    wd_road_model *model = reading->model;
    int *zone_of = NULL, *class_of = NULL;
    if (tables->demand) {
        WD_TRY(wd_demand_read(job, tables->demand, tables->classes != NULL, demand));
        WD_TRY(wd_demand_match(job, demand, &demand->zones,
                               tables->zones ? &reading->zones : &reading->nodes,
                               tables->zones ? "listed in" : "among the nodes of",
                               tables->zones ? tables->zones : tables->links, &zone_of));
        WD_TRY(match_classes(job, reading, &class_of));
    }
    if (!tables->zones)
        WD_TRY(zones_from_nodes(job, reading, zone_of));
    wd_pairs pairs = {.zone_count = model->zone_count, .class_count = model->class_count};
    WD_TRY(wd_demand_pairs(job, demand, zone_of, class_of, &model->pool, &pairs));
    model->pair_count = pairs.count;
    model->first_pair = pairs.first;
    model->destination = pairs.destination;
    model->trips = pairs.trips;
    return WD_OK;
}
