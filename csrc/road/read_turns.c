/* The turns table. */
#include <stdlib.h>

#include "base/numbers.h"
#include "base/poll.h"
#include "road/reading.h"

/* No route takes a turn that costs more, and sums of such penalties could overflow. */
static const double MAX_PENALTY = 1e100;

enum {
    FROM_LINK,
    TO_LINK,
    VIA_NODE,
    PENALTY,
    ROLE_COUNT
};

static const wd_role roles[ROLE_COUNT] = {
    [FROM_LINK] = {"from_link", "from_link_id in_link", .required = true},
    [TO_LINK] = {"to_link", "to_link_id out_link", .required = true},
    [VIA_NODE] = {"via_node", "via_node_id via_node_no via node_id node"},
    [PENALTY] = {"penalty", "turn_penalty delay", "min mins minutes", .required = true},
};

typedef struct {
    wd_turn turn;
    int row;
} listed_turn;

typedef struct {
    const wd_road_reading *reading;
    wd_ids links, nodes; /* as the turns name them */
    wd_id_column ids[3]; /* [role] */
    const int *link_of, *node_of;
    wd_numbers penalties;
    wd_faults faults;
    listed_turn *turns;
    int count;
} turn_rows;

/* The link or node that the cell names, or -1 with the fault noted. */
static int look_up(turn_rows *rows, int role, int row) {
    const wd_id_column *column = &rows->ids[role];
    if (column->id[row] < 0) {
        wd_fault_empty(&rows->faults, column->column, row);
        return -1;
    }
    int found = (role == VIA_NODE ? rows->node_of : rows->link_of)[column->id[row]];
    if (found < 0)
        wd_fault(&rows->faults, column->column, row,
                 role == VIA_NODE ? "an unknown node" : "an unknown link",
                 "Use an id that the links layer has, or delete the turn.");
    return found;
}

static double read_penalty(turn_rows *rows, int row) {
    double penalty = wd_read_number(&rows->faults, &rows->penalties, row, WD_ANY_SIGN, -1);
    if (penalty > MAX_PENALTY)
        wd_fault(&rows->faults, rows->penalties.column, row, "a value too large to compute with",
                 "Leave the penalty empty to ban the turn.");
    return penalty < 0 ? INFINITY : penalty;
}

/* Adds the turns of one row: several only where a two-way loop leaves and enters the same node. */
static void read_turn(turn_rows *rows, int row) {
    const wd_road_reading *reading = rows->reading;
    const wd_link *links = reading->model->links;
    bool has_via = rows->ids[VIA_NODE].id[row] >= 0;
    int from = look_up(rows, FROM_LINK, row), to = look_up(rows, TO_LINK, row);
    int via = has_via ? look_up(rows, VIA_NODE, row) : -1;
    double penalty = read_penalty(rows, row);
    if (from < 0 || to < 0 || (has_via && via < 0) || isnan(penalty))
        return;
    int first = rows->count;
    for (int sides = 0; sides < 4; sides++) {
        int in = reading->row_links[reading->link_row[from]][sides / 2];
        int out = reading->row_links[reading->link_row[to]][sides % 2];
        if (in < 0 || out < 0 || links[in].head != links[out].tail ||
            (has_via && links[in].head != via))
            continue;
        if (rows->count > first && links[in].head != via) {
            wd_fault(&rows->faults, NULL, row, "links that meet at both ends",
                     "Name the node of the turn in a field \"via_node\".");
            rows->count = first;
            return;
        }
        via = links[in].head;
        rows->turns[rows->count++] = (listed_turn){{in, out, penalty}, row};
    }
    if (rows->count == first)
        wd_fault(&rows->faults, NULL, row, "links that do not meet",
                 "The first link must end where the second starts (at via_node, if given), in a "
                 "direction that each allows.");
}

static int compare_turns(const void *left, const void *right) {
    const listed_turn *a = left, *b = right;
    if (a->turn.from_link != b->turn.from_link)
        return a->turn.from_link - b->turn.from_link;
    return a->turn.to_link != b->turn.to_link ? a->turn.to_link - b->turn.to_link : a->row - b->row;
}

static void store_turns(turn_rows *rows, wd_road_model *model) {
    qsort(rows->turns, (size_t)rows->count, sizeof *rows->turns, compare_turns);
    for (int index = 0; index < rows->count; index++) {
        const listed_turn *next = &rows->turns[index];
        if (index == 0 || next[-1].turn.from_link != next->turn.from_link ||
            next[-1].turn.to_link != next->turn.to_link) {
            model->turns[model->turn_count++] = next->turn;
        } else if (next[-1].turn.penalty != next->turn.penalty) {
            for (const listed_turn *twin = next - 1; twin <= next; twin++)
                wd_fault(&rows->faults, rows->penalties.column, twin->row,
                         "a duplicate with another penalty", "Keep one row for each turn.");
        }
    }
}

static wd_status read_turns(wd_job *job, wd_road_reading *reading, turn_rows *rows) {
    const wd_table *table = reading->tables->turns;
    const wd_column *fields[ROLE_COUNT];
    WD_TRY(wd_find_fields(job, table, roles, ROLE_COUNT, fields));
    for (int role = FROM_LINK; role <= VIA_NODE; role++)
        rows->ids[role] = (wd_id_column){table, fields[role], NULL};
    WD_TRY(wd_ids_read(job, &rows->links, rows->ids, 2));
    WD_TRY(wd_ids_read(job, &rows->nodes, &rows->ids[VIA_NODE], 1));
    wd_number_source source = {.table = table, .pool = &reading->pool};
    WD_TRY(wd_numbers_open(job, &source, fields[PENALTY], &rows->penalties));
    rows->link_of = wd_ids_match(job, table, &rows->links, &reading->links);
    rows->node_of = wd_ids_match(job, table, &rows->nodes, &reading->nodes);
    if (!rows->link_of || !rows->node_of)
        return wd_no_memory(job);
    rows->faults = (wd_faults){table, "turn", .keys = {fields[FROM_LINK], fields[TO_LINK]}};
    for (int row = 0; row < table->row_count; row++) {
        WD_TRY(wd_poll_row(job, row));
        if (!WD_RESERVE(&reading->pool, rows->turns, rows->count + 4))
            return wd_no_memory(job);
        read_turn(rows, row);
    }
    reading->model->turns = WD_NEW(&reading->model->pool, wd_turn, rows->count);
    if (!reading->model->turns)
        return wd_no_memory(job);
    if (rows->count > 0)
        store_turns(rows, reading->model);
    WD_TRY(wd_faults_fail(job, &rows->faults));
    int bans = 0;
    for (int turn = 0; turn < reading->model->turn_count; turn++)
        bans += isinf(reading->model->turns[turn].penalty) != 0;
    wd_info(job, "Layer \"%s\": turns banned: %d; with a penalty: %d.", wd_clip(table->name).text,
            bans, reading->model->turn_count - bans);
    return WD_OK;
}

wd_status wd_read_turns(wd_job *job, wd_road_reading *reading) {
    if (!reading->tables->turns || reading->tables->turns->row_count == 0)
        return WD_OK;
    if (!reading->link_id)
        return wd_fail_missing_field(job, reading->tables->links,
                                     "link_id, by which turns name their links", "");
    turn_rows rows = {.reading = reading};
    wd_status status = read_turns(job, reading, &rows);
    wd_ids_free(&rows.links);
    wd_ids_free(&rows.nodes);
    return status;
}
