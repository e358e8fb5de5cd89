#include "base/faults.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"

/* What is kept free in a message for a remedy and the count of what was left out. */
enum {
    ROOM_TO_FINISH = 1000
};

void wd_fault(wd_faults *faults, const wd_column *column, int row, const char *cause,
              const char *remedy) {
    wd_fault_group *group = faults->groups, *end = group + faults->group_count;
    while (group < end && (group->column != column || strcmp(group->cause, cause) != 0))
        group++;
    if (group == faults->groups + WD_FAULT_GROUPS) {
        faults->ungrouped++;
        return;
    }
    if (group == end) {
        *group = (wd_fault_group){column, cause, remedy, .last_row = -1};
        faults->group_count++;
    }
    if (group->last_row == row)
        return;
    if (group->count < WD_FAULTS_SHOWN)
        group->rows[group->count] = row;
    group->count++;
    group->last_row = row;
}

void wd_fault_empty(wd_faults *faults, const wd_column *column, int row) {
    wd_fault(faults, column, row, "an empty cell", "Fill the field.");
}

static void say_row(wd_message *message, const wd_faults *faults, const wd_column *column,
                    int row) {
    const char *gap = "";
    bool needs_place = !faults->keys[0];
    for (int index = 0; index < 2 && faults->keys[index]; index++) {
        const wd_column *key = faults->keys[index];
        wd_snippet id = wd_cell_text(key, row);
        if (key == column || !*id.text) {
            needs_place = true;
            continue;
        }
        wd_say(message, "%s%s%s%s", gap, wd_clip(key->name).text, *key->name ? " " : "", id.text);
        gap = ", ";
    }
    const wd_table *table = faults->table;
    if (needs_place)
        wd_say(message, "%s%s %" PRId64, gap, table->place_word,
               table->places ? table->places->integers[row] : row + 1);
    if (column && *wd_cell_text(column, row).text)
        wd_say(message, ": \"%s\"", wd_cell_text(column, row).text);
}

static bool has_room(const wd_message *message) {
    return message->size < WD_MESSAGE_SIZE - ROOM_TO_FINISH;
}

static void say_group(wd_message *message, const wd_faults *faults, const wd_fault_group *group) {
    wd_say(message, "%d %s%s %s", group->count, faults->noun, group->count == 1 ? " has" : "s have",
           group->cause);
    if (group->column)
        wd_say(message, " in field \"%s\"", wd_clip(group->column->name).text);
    int shown = 0;
    do {
        wd_say(message, shown ? "; " : " (");
        say_row(message, faults, group->column, group->rows[shown++]);
    } while (shown < group->count && shown < WD_FAULTS_SHOWN && has_room(message));
    if (shown < group->count)
        wd_say(message, "; and %d more", group->count - shown);
    wd_say(message, "). %s", group->remedy);
}

static void say_faults(wd_message *message, const wd_faults *faults) {
    wd_say(message, "Layer \"%s\":", wd_clip(faults->table->name).text);
    int64_t left_out = faults->ungrouped;
    for (int index = 0; index < faults->group_count; index++) {
        if (has_room(message)) {
            wd_say(message, faults->group_count > 1 ? "\n- " : " ");
            say_group(message, faults, &faults->groups[index]);
        } else {
            left_out += faults->groups[index].count;
        }
    }
    if (left_out)
        wd_say(message, "\n- And %" PRId64 " more in other fields or of other kinds.", left_out);
}

wd_status wd_faults_fail(wd_job *job, const wd_faults *faults) {
    if (faults->group_count == 0)
        return WD_OK;
    wd_message message = {0};
    say_faults(&message, faults);
    return wd_fail(job, WD_BAD_INPUT, "%s", message.text);
}

void wd_faults_warn(wd_job *job, const wd_faults *faults) {
    if (faults->group_count == 0)
        return;
    wd_message message = {0};
    say_faults(&message, faults);
    wd_warn(job, "%s", message.text);
}
