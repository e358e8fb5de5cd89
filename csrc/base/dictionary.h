/* Numbers distinct byte strings 0, 1, 2, ... in the order they are first seen. */
#pragma once

#include <stdint.h>

#include "base/memory.h"

/* A zeroed dictionary is empty. */
typedef struct {
    int count;
    char *bytes;      /* every entry, each followed by a zero byte */
    size_t *start;    /* [code], and one past the last: where the entry starts in bytes */
    uint32_t *hash;   /* [code] */
    int *slots;       /* open addressing: a code plus 1, or 0 */
    size_t slot_mask; /* the number of slots less 1 */
    wd_pool pool;
} wd_dictionary;

/* The entry's code; it is added if new. -1 if memory ran out, with the dictionary unchanged.
 * The entry must not point into this dictionary. O(size). */
int wd_dictionary_add(wd_dictionary *dictionary, const void *entry, size_t size);

/* The entry's code, or -1. O(size). */
int wd_dictionary_find(const wd_dictionary *dictionary, const void *entry, size_t size);

/* The entry, ended by a zero byte. Valid until the next add. */
static inline const char *wd_dictionary_entry(const wd_dictionary *dictionary, int code) {
    return dictionary->bytes + dictionary->start[code];
}

static inline size_t wd_dictionary_size(const wd_dictionary *dictionary, int code) {
    return dictionary->start[code + 1] - dictionary->start[code] - 1;
}

/* Leaves the dictionary empty. */
void wd_dictionary_free(wd_dictionary *dictionary);
