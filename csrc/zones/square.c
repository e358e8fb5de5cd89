/* A row for each origin, named in the first field, and a field for each destination. */
#include <string.h>

#include "base/decimal.h"
#include "base/fields.h"
#include "zones/layouts.h"

enum {
    MAX_LABEL_COLUMNS = 2
};

typedef struct {
    wd_demand *demand;
    const wd_table *table;
    int first;             /* the index of the first column after the origins */
    int first_row;         /* 1 if the row below the header only names the zones */
    wd_id_column sides[2]; /* the origins, by row, and the destinations, by heading */
    bool *has_row;         /* [zone] */
    bool *has_column;      /* [zone] */
    int origin_count;
    double *row_sums; /* [row] */
    wd_number_source source;
    wd_faults faults, doubts;
} square;

/* The index of the column of origins: the picked one, or the first that is not a row number which
 * a file format added. */
static int origin_column(const wd_table *table) {
    const char *picked = wd_picked_field(table, "origin");
    for (int index = 0; index < table->column_count; index++) {
        const char *name = table->columns[index]->name;
        if (picked ? strcmp(name, picked) == 0
                   : !wd_among_words("fid ogcfid objectid", wd_name_key(name, strlen(name)).text))
            return index;
    }
    return table->column_count;
}

static bool is_number(const wd_column *column, int row) {
    size_t size = wd_entry_size(column, row);
    const char *text = wd_trim(wd_entry(column, row), &size);
    double value;
    return wd_parse_decimal(text, size, '.', &value) || wd_parse_decimal(text, size, ',', &value);
}

static bool holds_numbers(const wd_table *table, const wd_column *column) {
    if (column->kind != WD_TEXT)
        return wd_field_has_values(table, column);
    for (int row = 0; row < table->row_count; row++)
        if (is_number(column, row))
            return true;
    return false;
}

static bool is_whole_number(const char *name) {
    size_t size = strlen(name);
    name = wd_trim(name, &size);
    return size > 0 && strspn(name, "0123456789") == size;
}

/* How the column names compare with the origins. Totals, and columns of words, do not count. */
typedef struct {
    int count, matching, numbered;
} likeness;

static int origin_named(const wd_ids *origins, const wd_column *column) {
    return wd_ids_find(origins, column->name, strlen(column->name));
}

static likeness compare_headings(const square *in, const wd_ids *origins) {
    likeness found = {0};
    for (int index = in->first; index < in->table->column_count; index++) {
        const wd_column *column = in->table->columns[index];
        bool matches = origin_named(origins, column) >= 0, number = is_whole_number(column->name);
        if (wd_is_total(column->name) || !(matches || number || holds_numbers(in->table, column)))
            continue;
        found.count++;
        found.matching += matches;
        found.numbered += number;
    }
    return found;
}

/* Sets *found if the column names look like zones, and then fills the headings with them, spelled
 * as in the rows. That of a column that is neither a zone nor a total stays empty. */
static wd_status read_headings(wd_job *job, square *in, const wd_ids *origins, bool *found) {
    likeness like = compare_headings(in, origins);
    /* With a number in the corner, the names may well be the first row of a file without any. */
    if (is_whole_number(in->sides[0].column->name))
        *found = like.count > 0 && like.matching == like.count;
    else
        *found = like.count > 0 && (2 * like.matching > like.count || like.numbered == like.count);
    wd_table *headings = in->demand->headings;
    for (int heading = 0; *found && heading < headings->row_count; heading++) {
        const wd_column *column = in->table->columns[in->first + heading];
        int origin = origin_named(origins, column);
        /* OGR and QGIS call a column without a name field_1, field_2 and so on. */
        bool may_be_name = 2 * like.numbered <= like.count &&
                           strncmp(column->name, "field_", strlen("field_")) != 0;
        if (origin < 0 && !wd_is_total(column->name) && !is_whole_number(column->name) &&
            !(may_be_name && holds_numbers(in->table, column)))
            continue;
        if (!wd_set_text(headings, headings->columns[0], heading,
                         origin < 0 ? column->name : wd_id_name(origins, origin)))
            return wd_no_memory(job);
    }
    return WD_OK;
}

static wd_status recognise(wd_job *job, square *in, bool *found) {
    wd_demand *demand = in->demand;
    wd_table_free(demand->headings);
    demand->headings = wd_table_new(in->table->name, in->table->column_count - in->first);
    const wd_column *names = demand->headings ? wd_table_add(demand->headings, "", WD_TEXT) : NULL;
    if (!names)
        return wd_no_memory(job);
    in->sides[0] = (wd_id_column){in->table, in->table->columns[in->first - 1], NULL};
    in->sides[1] = (wd_id_column){demand->headings, names, NULL};
    wd_ids origins = {0};
    wd_status status = wd_ids_read(job, &origins, in->sides, 1);
    if (status == WD_OK)
        status = read_headings(job, in, &origins, found);
    wd_ids_free(&origins);
    return status;
}

/* The ids may stand to the right of the zones' names, or of a label such as "From". */
static bool may_look_further(const square *in) {
    const wd_table *table = in->table;
    return in->first <= MAX_LABEL_COLUMNS && in->first + 1 < table->column_count &&
           !wd_picked_field(table, "origin") && !wd_has_pair_fields(table) &&
           !holds_numbers(table, table->columns[in->first - 1]);
}

/* Whether the first row has no id, and words in place of all its numbers. */
static bool starts_with_names(const square *in) {
    if (in->table->row_count == 0 || in->sides[0].id[0] >= 0)
        return false;
    for (int index = in->first; index < in->table->column_count; index++) {
        const wd_column *column = in->table->columns[index];
        if (wd_cell_has_value(column, 0) && (column->kind != WD_TEXT || is_number(column, 0)))
            return false;
    }
    return true;
}

static bool is_zone(const square *in, int id) {
    return id >= 0 && !in->demand->is_total[id];
}

static void add_cell(wd_demand *demand, int origin, int destination, double trips) {
    int cell = demand->count++;
    demand->origin[cell] = origin;
    demand->destination[cell] = destination;
    demand->trips[cell] = trips;
}

static wd_status read_destination(wd_job *job, square *in, const wd_column *column,
                                  int destination) {
    wd_demand *demand = in->demand;
    int row_count = in->table->row_count;
    size_t room = (size_t)demand->count + (size_t)row_count;
    if (room > WD_MAX_ROWS)
        return wd_fail(job, WD_BAD_INPUT, "Layer \"%s\" has over %d pairs. Use fewer zones.",
                       wd_clip(in->table->name).text, WD_MAX_ROWS);
    if (!WD_RESERVE(&demand->pool, demand->origin, room) ||
        !WD_RESERVE(&demand->pool, demand->destination, room) ||
        !WD_RESERVE(&demand->pool, demand->trips, room))
        return wd_no_memory(job);
    wd_numbers numbers;
    WD_TRY(wd_numbers_open(job, &in->source, column, &numbers));
    double sum = 0;
    for (int row = in->first_row; row < row_count; row++) {
        int origin = in->sides[0].id[row];
        if (origin >= 0 && demand->is_total[origin])
            continue;
        double trips;
        if (!wd_read_cell(demand, &in->faults, &numbers, row, 0, &trips))
            continue;
        sum += trips;
        in->row_sums[row] += trips;
        if (origin >= 0)
            add_cell(demand, origin, destination, trips);
    }
    for (int row = 0; row < row_count && !demand->value_role; row++)
        if (in->sides[0].id[row] >= 0 && demand->is_total[in->sides[0].id[row]])
            wd_check_total(&in->faults, &in->doubts, &numbers, row, sum, in->origin_count);
    return wd_check_cancel(job);
}

static wd_status check_row_totals(wd_job *job, square *in, const wd_column *column) {
    wd_numbers numbers;
    WD_TRY(wd_numbers_open(job, &in->source, column, &numbers));
    for (int row = 0; row < in->table->row_count; row++)
        if (is_zone(in, in->sides[0].id[row]))
            wd_check_total(&in->faults, &in->doubts, &numbers, row, in->row_sums[row],
                           in->demand->headings->row_count - 1);
    return WD_OK;
}

static wd_status read_cells(wd_job *job, square *in) {
    int heading_count = in->demand->headings->row_count;
    const int *destination = in->sides[1].id;
    wd_column *const *columns = in->table->columns + in->first;
    for (int heading = 0; heading < heading_count; heading++) {
        int zone = destination[heading];
        const char *name = columns[heading]->name;
        if (zone < 0 && holds_numbers(in->table, columns[heading]))
            return wd_fail(job, WD_BAD_INPUT,
                           "Layer \"%s\": field \"%s\" has numbers, but is no zone of the matrix. "
                           "Head it with its zone or with \"Total\", or delete it.",
                           wd_clip(in->table->name).text, wd_clip(name).text);
        if (zone < 0 && wd_field_has_values(in->table, columns[heading]))
            wd_info(job, "Layer \"%s\": field \"%s\" holds no numbers, and is left out.",
                    wd_clip(in->table->name).text, wd_clip(name).text);
        if (!is_zone(in, zone))
            continue;
        if (in->has_column[zone])
            return wd_fail(job, WD_BAD_INPUT,
                           "Layer \"%s\": zone \"%s\" heads two columns. Give each zone one.",
                           wd_clip(in->table->name).text, wd_clip(name).text);
        in->has_column[zone] = true;
        WD_TRY(read_destination(job, in, columns[heading], zone));
    }
    for (int heading = 0; heading < heading_count && !in->demand->value_role; heading++)
        if (destination[heading] >= 0 && !is_zone(in, destination[heading]))
            WD_TRY(check_row_totals(job, in, columns[heading]));
    for (int row = 0; row < in->table->row_count; row++)
        if (in->sides[0].id[row] < 0 && in->row_sums[row] != 0)
            wd_fault(&in->faults, in->sides[0].column, row, "numbers but no zone id",
                     "Name the row's zone, or call it \"Total\".");
    wd_faults_warn(job, &in->doubts);
    return wd_faults_fail(job, &in->faults);
}

/* A file that was cut short looks like this. */
static void warn_if_not_square(wd_job *job, square *in) {
    bool *lopsided = in->has_row, any = false;
    for (int zone = 0; zone < in->demand->zones.count; zone++)
        any |= lopsided[zone] = in->has_row[zone] != in->has_column[zone];
    if (!any)
        return;
    wd_message list = {0};
    wd_say_ids(&list, &in->demand->zones, lopsided);
    wd_warn(job,
            "Layer \"%s\": some zones have a row but no column, or a column but no row (%s). Check "
            "that the matrix is complete.",
            wd_clip(in->table->name).text, list.text);
}

/* A corner that says "destination" may head the row beside it, or the column below it. */
static void warn_if_transposed(wd_job *job, const square *in) {
    const char *names[4], *corner = in->sides[0].column->name;
    wd_name_pair_fields(in->table, names);
    if (names[1] && strcmp(names[1], corner) == 0 && !wd_picked_field(in->table, "origin"))
        wd_warn(job,
                "Layer \"%s\": the rows are taken for the origins, although their field is called "
                "\"%s\". If they are the destinations, transpose the matrix.",
                wd_clip(in->table->name).text, wd_clip(corner).text);
}

/* A total under a label that we do not know holds half of all trips, and comes last. */
static void warn_of_unnamed_total(wd_job *job, const square *in) {
    const wd_demand *demand = in->demand;
    int last[] = {in->sides[0].id[in->table->row_count - 1],
                  in->sides[1].id[demand->headings->row_count - 1]};
    for (int side = 0; side < 2 && in->origin_count > 2; side++) {
        if (!is_zone(in, last[side]) || is_whole_number(wd_id_name(&demand->zones, last[side])))
            continue;
        const int *zones = side ? demand->destination : demand->origin;
        double sums[2] = {0};
        for (int cell = 0; cell < demand->count; cell++)
            sums[zones[cell] == last[side]] += demand->trips[cell];
        if (fabs(sums[0] - sums[1]) < 1e-3 * sums[0])
            wd_warn(job,
                    "Layer \"%s\": %s \"%s\" has as many trips as all the others together, yet "
                    "counts as a zone. If it is a total, call it \"Total\".",
                    wd_clip(in->table->name).text, side ? "column" : "row",
                    wd_id_name(&demand->zones, last[side]));
    }
}

/* A word such as Somme is a zone if it has a row, and its column lies between other zones'. */
static void find_totals(square *in) {
    wd_demand *demand = in->demand;
    for (int id = 0; id < demand->zones.count; id++)
        demand->is_total[id] = wd_is_total(wd_id_name(&demand->zones, id));
    for (int row = 0; row < in->table->row_count; row++)
        if (in->sides[0].id[row] >= 0)
            in->has_row[in->sides[0].id[row]] = true;
    const int *heading = in->sides[1].id;
    for (int at = 1; at + 1 < demand->headings->row_count; at++)
        if (heading[at] >= 0 && in->has_row[heading[at]] && is_zone(in, heading[at - 1]) &&
            is_zone(in, heading[at + 1]))
            demand->is_total[heading[at]] = false;
    for (int id = 0; id < demand->zones.count; id++) {
        in->has_row[id] &= !demand->is_total[id];
        in->origin_count += in->has_row[id];
    }
}

wd_status wd_read_square(wd_job *job, wd_demand *demand, bool *found) {
    const wd_table *table = demand->table;
    square in = {.demand = demand,
                 .table = table,
                 .first = origin_column(table) + 1,
                 .source = {.table = table, .pool = &demand->pool}};
    /* The names of the fields cannot decide alone: zones may be called O and D. */
    bool is_long = table->row_count > 2 * table->column_count && wd_has_pair_fields(table);
    if (in.first >= table->column_count || is_long)
        return WD_OK;
    WD_TRY(recognise(job, &in, found));
    while (!*found && may_look_further(&in)) {
        in.first++;
        WD_TRY(recognise(job, &in, found));
    }
    if (!*found)
        return WD_OK;
    wd_info(job, "Layer \"%s\": a square matrix, with the origins in field \"%s\".",
            wd_clip(table->name).text, wd_clip(in.sides[0].column->name).text);
    WD_TRY(wd_ids_read(job, &demand->zones, in.sides, 2));
    in.doubts = in.faults = (wd_faults){table, "row", .keys = {in.sides[0].column}};
    demand->is_total = WD_NEW(&demand->pool, bool, demand->zones.count);
    in.has_row = WD_NEW(&demand->pool, bool, demand->zones.count);
    in.has_column = WD_NEW(&demand->pool, bool, demand->zones.count);
    in.row_sums = WD_NEW(&demand->pool, double, table->row_count);
    if (demand->pool.failed || !wd_ids_unique_rows(&demand->zones, &in.sides[0], &in.faults))
        return wd_no_memory(job);
    in.first_row = starts_with_names(&in);
    find_totals(&in);
    WD_TRY(read_cells(job, &in));
    warn_if_not_square(job, &in);
    warn_if_transposed(job, &in);
    if (!demand->value_role)
        warn_of_unnamed_total(job, &in);
    return WD_OK;
}
