/* A heap of the nodes 0 .. size - 1, whose keys can be lowered. */
#pragma once

#include "base/memory.h"

typedef struct {
    double key;
    int node;
} wd_queue_entry;

typedef struct {
    int count;
    wd_queue_entry *entries;
    int *position; /* [node] its entry's index plus 1, or 0 */
} wd_queue;

/* Sets pool->failed on failure. */
static inline wd_queue wd_queue_new(wd_pool *pool, int size) {
    wd_queue queue = {0};
    queue.entries = WD_NEW(pool, wd_queue_entry, size);
    queue.position = WD_NEW(pool, int, size);
    return queue;
}

static inline void wd_queue_place(wd_queue *queue, int at, wd_queue_entry entry) {
    queue->entries[at] = entry;
    queue->position[entry.node] = at + 1;
}

/* Adds the node, or lowers its key. */
static inline void wd_queue_lower(wd_queue *queue, int node, double key) {
    int at = queue->position[node] ? queue->position[node] - 1 : queue->count++;
    for (; at > 0 && key < queue->entries[(at - 1) / 2].key; at = (at - 1) / 2)
        wd_queue_place(queue, at, queue->entries[(at - 1) / 2]);
    wd_queue_place(queue, at, (wd_queue_entry){key, node});
}

/* Removes the node with the least key. The hole sinks to the bottom and the last entry rises from
 * there, which spares most branches that cannot be predicted. */
static inline int wd_queue_pop(wd_queue *queue) {
    const wd_queue_entry *entries = queue->entries;
    int node = entries[0].node, count = --queue->count, at = 0;
    wd_queue_entry last = entries[count];
    for (int child = 1; child < count; child = 2 * at + 1) {
        child += entries[child + 1].key < entries[child].key && child + 1 < count;
        wd_queue_place(queue, at, entries[child]);
        at = child;
    }
    queue->position[last.node] = at + 1;
    wd_queue_lower(queue, last.node, last.key);
    queue->position[node] = 0;
    return node;
}
