#include "zones/demand.h"

#include <stdlib.h>

#include "base/poll.h"
#include "zones/layouts.h"

/* Far above any real demand, and far enough below the largest double that no sum overflows. */
static const double MAX_TRIPS = 1e100;

wd_status wd_demand_read(wd_job *job, const wd_table *table, bool by_class, wd_demand *demand) {
    demand->table = table;
    if (table->row_count == 0) {
        wd_warn(job, "Layer \"%s\" has no rows, so there are no trips.", wd_clip(table->name).text);
        return WD_OK;
    }
    bool square = false;
    WD_TRY(wd_read_square(job, demand, &square));
    return square ? WD_OK : wd_read_long(job, demand, by_class);
}

void wd_demand_free(wd_demand *demand) {
    wd_ids_free(&demand->zones);
    wd_ids_free(&demand->classes);
    wd_table_free(demand->headings);
    wd_pool_free(&demand->pool);
    *demand = (wd_demand){0};
}

/* Marks the unknown ids that have trips, and returns whether there are any. */
static bool mark_unknown_with_trips(const wd_demand *demand, bool zones, const int *found,
                                    bool *marked) {
    const int *sides[] = {zones ? demand->origin : demand->class,
                          zones ? demand->destination : NULL};
    bool any = false;
    for (int side = 0; side < 2; side++)
        for (int cell = 0; sides[side] && cell < demand->count; cell++)
            if (found[sides[side][cell]] < 0)
                any = marked[sides[side][cell]] = true;
    return any;
}

wd_status wd_demand_match(wd_job *job, wd_demand *demand, wd_ids *ids, const wd_ids *known,
                          const char *known_as, const wd_table *known_table, int **found) {
    bool zones = ids == &demand->zones;
    int *match = *found = wd_ids_match(job, demand->table, ids, known);
    bool *listed = WD_NEW(&demand->pool, bool, ids->count);
    if (!match || !listed)
        return wd_no_memory(job);
    bool with_trips = mark_unknown_with_trips(demand, zones, match, listed);
    int count = 0;
    for (int id = 0; id < ids->count; id++) {
        if (zones && demand->is_total[id])
            match[id] = -1;
        else if (!with_trips)
            listed[id] = match[id] < 0;
        count += listed[id];
    }
    if (count == 0)
        return WD_OK;
    wd_message message = {0};
    wd_say(&message, "Layer \"%s\": %d unknown %s%s not %s layer \"%s\" (",
           wd_clip(demand->table->name).text, count, zones ? "zone" : "class",
           count == 1 ? " is"
           : zones    ? "s are"
                      : "es are",
           known_as, wd_clip(known_table->name).text);
    wd_say_ids(&message, ids, listed);
    if (with_trips)
        return wd_fail(job, WD_BAD_INPUT, "%s). Correct the %s, or add what that layer lacks.",
                       message.text, zones ? "origin or destination" : "class");
    wd_warn(job, "%s). No trips are lost, since there are none for them.", message.text);
    return WD_OK;
}

typedef struct {
    int destination;
    double trips;
} entry;

static int compare_entries(const void *left, const void *right) {
    const entry *a = left, *b = right;
    if (a->destination != b->destination)
        return a->destination < b->destination ? -1 : 1;
    return (a->trips > b->trips) - (a->trips < b->trips);
}

static int renumbered(const int *number_of, int id) {
    return number_of ? number_of[id] : id;
}

/* A counting sort by class and origin. Leaves in first[group] where the group ends. */
static wd_status group_cells(wd_job *job, const wd_demand *demand, const int *zone_of,
                             const int *class_of, wd_pairs *pairs) {
    for (int pass = 0; pass < 2; pass++) {
        for (int cell = 0; cell < demand->count; cell++) {
            WD_TRY(wd_poll_row(job, cell));
            int class = demand->class ? renumbered(class_of, demand->class[cell]) : 0;
            int group = class * pairs->zone_count + renumbered(zone_of, demand->origin[cell]);
            if (pass == 0) {
                pairs->first[group + 1]++;
                continue;
            }
            int at = pairs->first[group]++;
            pairs->destination[at] = renumbered(zone_of, demand->destination[cell]);
            pairs->trips[at] = demand->trips[cell];
        }
        for (int group = 0; pass == 0 && group < pairs->class_count * pairs->zone_count; group++)
            pairs->first[group + 1] += pairs->first[group];
    }
    return WD_OK;
}

/* Sorts the cells from start to end, and appends their sums to the pairs. */
static void merge_group(wd_pairs *pairs, int start, int end, entry *entries) {
    int count = end - start;
    bool sorted = true;
    for (int at = 0; at < count; at++) {
        entries[at] = (entry){pairs->destination[start + at], pairs->trips[start + at]};
        sorted &= at == 0 || entries[at - 1].destination < entries[at].destination;
    }
    if (!sorted)
        qsort(entries, (size_t)count, sizeof *entries, compare_entries);
    for (int at = 0; at < count; at++) {
        if (at == 0 || entries[at - 1].destination != entries[at].destination) {
            pairs->destination[pairs->count] = entries[at].destination;
            pairs->trips[pairs->count++] = 0;
        }
        pairs->trips[pairs->count - 1] += entries[at].trips;
    }
}

static wd_status merge_groups(wd_job *job, wd_pool *pool, wd_pairs *pairs) {
    int group_count = pairs->class_count * pairs->zone_count;
    entry *entries = NULL;
    for (int group = 0, start = 0; group < group_count; group++) {
        int end = pairs->first[group];
        pairs->first[group] = pairs->count;
        if (end == start)
            continue;
        if (!WD_RESERVE(pool, entries, end - start))
            return wd_no_memory(job);
        merge_group(pairs, start, end, entries);
        WD_TRY(wd_check_cancel(job));
        start = end;
    }
    pairs->first[group_count] = pairs->count;
    wd_pool_release(pool, entries);
    return WD_OK;
}

wd_status wd_demand_pairs(wd_job *job, const wd_demand *demand, const int *zone_of,
                          const int *class_of, wd_pool *pool, wd_pairs *pairs) {
    if ((int64_t)pairs->class_count * pairs->zone_count > WD_MAX_ROWS)
        return wd_fail(job, WD_BAD_INPUT, "%d classes of %d zones are too many. Use fewer.",
                       pairs->class_count, pairs->zone_count);
    for (int cell = 0; cell < demand->count && !demand->value_role; cell++)
        if (demand->trips[cell] > MAX_TRIPS)
            return wd_fail(job, WD_BAD_INPUT,
                           "Layer \"%s\": %s trips from origin %s to destination %s are too many "
                           "to compute with. Correct the number.",
                           wd_clip(demand->table->name).text,
                           wd_real_text(demand->trips[cell]).text,
                           wd_id_name(&demand->zones, demand->origin[cell]),
                           wd_id_name(&demand->zones, demand->destination[cell]));
    pairs->count = 0;
    pairs->first = WD_NEW(pool, int, pairs->class_count * pairs->zone_count + 1);
    pairs->destination = WD_NEW(pool, int, demand->count);
    pairs->trips = WD_NEW(pool, double, demand->count);
    if (pool->failed)
        return wd_no_memory(job);
    WD_TRY(group_cells(job, demand, zone_of, class_of, pairs));
    return merge_groups(job, pool, pairs);
}

/* Lists the ids that are not skipped, and sets number_of[id] to each one's row. */
static wd_status list_ids(wd_job *job, wd_demand *demand, const wd_ids *ids, const bool *skipped,
                          int *number_of, wd_table **result) {
    int *kept = WD_NEW(&demand->pool, int, ids->count), count = 0;
    if (!kept)
        return wd_no_memory(job);
    for (int id = 0; id < ids->count; id++) {
        if (skipped && skipped[id])
            continue;
        if (number_of)
            number_of[id] = count;
        kept[count++] = id;
    }
    wd_table *table = wd_table_new(demand->table->name, count);
    if (table)
        wd_table_add_ids(table, "id", ids, kept);
    return wd_table_finish(job, table, result);
}

static void add_numbers(wd_table *table, const char *name, const int *ids, const int *number_of) {
    wd_column *column = wd_table_add(table, name, WD_INTEGER);
    for (int row = 0; column && row < table->row_count; row++)
        wd_set_integer(column, row, ids ? renumbered(number_of, ids[row]) : 0);
}

static wd_status list_cells(wd_job *job, const wd_demand *demand, const int *zone_of,
                            wd_table **result) {
    wd_table *table = wd_table_new("pairs", demand->count);
    if (table) {
        add_numbers(table, "origin", demand->origin, zone_of);
        add_numbers(table, "destination", demand->destination, zone_of);
        add_numbers(table, "class", demand->class, NULL);
        wd_table_add_reals(table, "value", demand->trips);
        if (demand->row)
            add_numbers(table, "row", demand->row, NULL);
    }
    return wd_table_finish(job, table, result);
}

/* The cells have served, so their arrays can take the pairs' origins and classes. */
static void replace_cells(wd_demand *demand, const wd_pairs *pairs) {
    demand->count = pairs->count;
    demand->destination = pairs->destination;
    demand->trips = pairs->trips;
    for (int group = 0; group < pairs->class_count * pairs->zone_count; group++) {
        for (int pair = pairs->first[group]; pair < pairs->first[group + 1]; pair++) {
            demand->origin[pair] = group % pairs->zone_count;
            if (demand->class)
                demand->class[pair] = group / pairs->zone_count;
        }
    }
}

static wd_status tabulate(wd_job *job, wd_demand *demand, wd_matrix *matrix) {
    int *zone_of = WD_NEW(&demand->pool, int, demand->zones.count);
    if (!zone_of)
        return wd_no_memory(job);
    WD_TRY(list_ids(job, demand, &demand->zones, demand->is_total, zone_of, &matrix->zones));
    WD_TRY(list_ids(job, demand, &demand->classes, NULL, NULL, &matrix->classes));
    if (demand->row)
        return list_cells(job, demand, zone_of, &matrix->pairs);
    wd_pairs pairs = {.zone_count = matrix->zones->row_count,
                      .class_count = demand->class ? demand->classes.count : 1};
    WD_TRY(wd_demand_pairs(job, demand, zone_of, NULL, &demand->pool, &pairs));
    if (demand->value_role && pairs.count < demand->count)
        return wd_fail(
            job, WD_BAD_INPUT,
            "Layer \"%s\": %d of its rows repeat a pair, and only trips can be added up. "
            "Filter the layer to one row for each origin, destination and class.",
            wd_clip(demand->table->name).text, demand->count - pairs.count);
    replace_cells(demand, &pairs);
    return list_cells(job, demand, NULL, &matrix->pairs);
}

wd_status wd_matrix_read(wd_job *job, const wd_table *table, const wd_role *value_role, bool by_row,
                         wd_matrix *matrix) {
    wd_demand demand = {.value_role = value_role, .by_row = by_row};
    wd_status status = wd_demand_read(job, table, true, &demand);
    if (status == WD_OK)
        status = tabulate(job, &demand, matrix);
    wd_demand_free(&demand);
    return status;
}
