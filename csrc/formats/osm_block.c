/* Field numbers are those of osmformat.proto; see wiki.openstreetmap.org/wiki/PBF_Format. */
#include "formats/osm_block.h"

#include <string.h>

enum {
    BLOCK_STRINGS = 1,
    BLOCK_GROUP = 2,
    GROUP_WAY = 3,
    GROUP_RELATION = 4,
    ID = 1,
    KEYS = 2,
    VALUES = 3,
    WAY_NODES = 8,
    ROLES = 8,
    MEMBERS = 9,
    MEMBER_TYPES = 10,
    FIELD_COUNT
};

typedef struct {
    const unsigned char *at, *end;
} span;

/* Of a Protocol Buffers message. */
typedef struct {
    uint64_t number, value;
    span bytes;
} field;

typedef struct {
    bool damaged;
    span *strings;
    size_t string_count;
    wd_table *nodes, *relations;
    wd_pool pool;
} reader;

static bool has_more(const reader *in, span bytes) {
    return bytes.at != bytes.end && !in->damaged;
}

static uint64_t take_integer(reader *in, span *bytes) {
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && has_more(in, *bytes); shift += 7) {
        value |= (uint64_t)(*bytes->at & 127) << shift;
        if (*bytes->at++ < 128)
            return value;
    }
    in->damaged = true;
    return 0;
}

/* Ids are stored as differences, with the sign in the lowest bit. */
static int64_t take_id(reader *in, span *bytes, int64_t last) {
    uint64_t coded = take_integer(in, bytes);
    return (int64_t)((uint64_t)last + ((coded >> 1) ^ (0 - (coded & 1))));
}

static field take_field(reader *in, span *message) {
    uint64_t key = take_integer(in, message), wire = key & 7;
    field next = {.number = key >> 3, .bytes.at = message->at};
    next.value = wire == 1 ? 8 : wire == 5 ? 4 : take_integer(in, message);
    if (wire != 0) {
        in->damaged |= (wire > 2 && wire != 5) || next.value > (size_t)(message->end - message->at);
        next.bytes.at = message->at;
        message->at += in->damaged ? 0 : next.value;
    }
    next.bytes.end = message->at;
    return next;
}

static span take_string(reader *in, span *indexes) {
    uint64_t index = take_integer(in, indexes);
    in->damaged |= index >= in->string_count;
    static const unsigned char none[1];
    return in->damaged ? (span){none, none} : in->strings[index];
}

static bool has_key(reader *in, span keys, const char *start, bool whole) {
    while (has_more(in, keys)) {
        span key = take_string(in, &keys);
        size_t size = (size_t)(key.end - key.at), wanted = strlen(start);
        if ((whole ? size == wanted : size >= wanted) && memcmp(key.at, start, wanted) == 0)
            return true;
    }
    return false;
}

/* The new row, with the id in its first column; -1 on failure. */
static int add_row(wd_table *table, uint64_t id) {
    int row = table->row_count;
    if (!wd_table_resize(table, row + 1))
        return -1;
    wd_set_integer(table->columns[0], row, (int64_t)id);
    return row;
}

static void add_part(wd_table *table, uint64_t id, const char *part, int64_t ref, span key,
                     span value) {
    int row = add_row(table, id);
    if (row < 0)
        return;
    wd_set_text(table, table->columns[1], row, part);
    wd_set_integer(table->columns[2], row, ref);
    wd_set_entry(table, table->columns[3], row, key.at, (size_t)(key.end - key.at));
    wd_set_entry(table, table->columns[4], row, value.at, (size_t)(value.end - value.at));
}

static void read_way(reader *in, field *fields) {
    for (int64_t node = 0; has_more(in, fields[WAY_NODES].bytes);) {
        node = take_id(in, &fields[WAY_NODES].bytes, node);
        int row = add_row(in->nodes, fields[ID].value);
        if (row >= 0)
            wd_set_integer(in->nodes->columns[1], row, node);
    }
}

static void read_relation(reader *in, field *fields) {
    static const char *const types[] = {"node", "way", "relation"};
    while (has_more(in, fields[KEYS].bytes)) {
        span key = take_string(in, &fields[KEYS].bytes);
        add_part(in->relations, fields[ID].value, "tag", 0, key,
                 take_string(in, &fields[VALUES].bytes));
    }
    for (int64_t member = 0; has_more(in, fields[MEMBERS].bytes);) {
        member = take_id(in, &fields[MEMBERS].bytes, member);
        span role = take_string(in, &fields[ROLES].bytes);
        uint64_t type = take_integer(in, &fields[MEMBER_TYPES].bytes);
        in->damaged |= type > 2;
        add_part(in->relations, fields[ID].value, types[type % 3], member, role,
                 (span){role.at, role.at});
    }
}

static void read_group(reader *in, span group) {
    while (has_more(in, group)) {
        field element = take_field(in, &group), fields[FIELD_COUNT] = {0};
        if (element.number != GROUP_WAY && element.number != GROUP_RELATION)
            continue;
        while (has_more(in, element.bytes)) {
            field next = take_field(in, &element.bytes);
            if (next.number < FIELD_COUNT)
                fields[next.number] = next;
        }
        bool is_way = element.number == GROUP_WAY;
        if (has_key(in, fields[KEYS].bytes, is_way ? "highway" : "restriction", is_way))
            (is_way ? read_way : read_relation)(in, fields);
    }
}

static void read_strings(reader *in, span strings) {
    while (has_more(in, strings) && WD_RESERVE(&in->pool, in->strings, in->string_count + 1))
        in->strings[in->string_count++] = take_field(in, &strings).bytes;
}

static void read_each(reader *in, span block, uint64_t number, void (*read)(reader *, span)) {
    while (has_more(in, block)) {
        field next = take_field(in, &block);
        if (next.number == number)
            read(in, next.bytes);
    }
}

static wd_status read_block(wd_job *job, reader *in, const char *name, span block) {
    if (!in->nodes || !in->relations || !wd_table_add(in->nodes, "way", WD_INTEGER) ||
        !wd_table_add(in->nodes, "node", WD_INTEGER) ||
        !wd_table_add(in->relations, "relation", WD_INTEGER) ||
        !wd_table_add(in->relations, "part", WD_TEXT) ||
        !wd_table_add(in->relations, "ref", WD_INTEGER) ||
        !wd_table_add(in->relations, "key", WD_BYTES) ||
        !wd_table_add(in->relations, "value", WD_BYTES))
        return wd_no_memory(job);
    read_each(in, block, BLOCK_STRINGS, read_strings);
    read_each(in, block, BLOCK_GROUP, read_group);
    if (in->pool.failed || in->nodes->pool.failed || in->relations->pool.failed)
        return wd_no_memory(job);
    if (in->damaged)
        return wd_fail(job, WD_FILE_ERROR, "\"%s\" is damaged. Download it again.", name);
    return WD_OK;
}

wd_status wd_read_osm_block(wd_job *job, const char *name, const void *block, size_t size,
                            wd_table **nodes, wd_table **relations) {
    reader in = {.nodes = wd_table_new("nodes", 0), .relations = wd_table_new("relations", 0)};
    wd_status status =
        read_block(job, &in, name, (span){block, (const unsigned char *)block + size});
    wd_pool_free(&in.pool);
    if (status == WD_OK) {
        *nodes = in.nodes;
        *relations = in.relations;
    } else {
        wd_table_free(in.nodes);
        wd_table_free(in.relations);
    }
    return status;
}
