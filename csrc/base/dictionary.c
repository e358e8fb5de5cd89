#include "base/dictionary.h"

#include <limits.h>
#include <string.h>

#include "base/random.h"

static uint32_t hash_of(const char *entry, size_t size) {
    uint64_t hash = size, word;
    for (; size >= sizeof word; size -= sizeof word, entry += sizeof word) {
        memcpy(&word, entry, sizeof word);
        hash = wd_mix(hash ^ word);
    }
    for (word = 0; size > 0; size--)
        word = word << 8 | (unsigned char)entry[size - 1];
    return (uint32_t)wd_mix(wd_mix(hash) ^ word);
}

/* The slot that holds the entry, or the free slot where it belongs. */
static int *slot_of(const wd_dictionary *dictionary, const void *entry, size_t size,
                    uint32_t hash) {
    for (size_t at = hash;; at++) {
        int *slot = &dictionary->slots[at & dictionary->slot_mask];
        int code = *slot - 1;
        if (code < 0 ||
            (dictionary->hash[code] == hash && wd_dictionary_size(dictionary, code) == size &&
             memcmp(wd_dictionary_entry(dictionary, code), entry, size) == 0))
            return slot;
    }
}

static bool double_slots(wd_dictionary *dictionary) {
    size_t mask = dictionary->slots ? 2 * dictionary->slot_mask + 1 : 15;
    int *slots = WD_NEW(&dictionary->pool, int, mask + 1);
    if (!slots)
        return false;
    for (int code = 0; code < dictionary->count; code++) {
        size_t at = dictionary->hash[code];
        while (slots[at & mask])
            at++;
        slots[at & mask] = code + 1;
    }
    wd_pool_release(&dictionary->pool, dictionary->slots);
    dictionary->slots = slots;
    dictionary->slot_mask = mask;
    return true;
}

int wd_dictionary_add(wd_dictionary *dictionary, const void *entry, size_t size) {
    int code = dictionary->count;
    bool crowded = !dictionary->slots || (size_t)code > dictionary->slot_mask / 2;
    if (code == INT_MAX - 2 || (crowded && !double_slots(dictionary)))
        return -1;
    uint32_t hash = hash_of(entry, size);
    int *slot = slot_of(dictionary, entry, size, hash);
    if (*slot)
        return *slot - 1;

    size_t used = code ? dictionary->start[code] : 0;
    if (!WD_RESERVE(&dictionary->pool, dictionary->bytes, used + size + 1) ||
        !WD_RESERVE(&dictionary->pool, dictionary->start, code + 2) ||
        !WD_RESERVE(&dictionary->pool, dictionary->hash, code + 1))
        return -1;
    memcpy(dictionary->bytes + used, entry, size);
    dictionary->bytes[used + size] = '\0';
    dictionary->start[code] = used;
    dictionary->start[code + 1] = used + size + 1;
    dictionary->hash[code] = hash;
    *slot = ++dictionary->count;
    return code;
}

int wd_dictionary_find(const wd_dictionary *dictionary, const void *entry, size_t size) {
    return dictionary->slots ? *slot_of(dictionary, entry, size, hash_of(entry, size)) - 1 : -1;
}

void wd_dictionary_free(wd_dictionary *dictionary) {
    wd_pool_free(&dictionary->pool);
    *dictionary = (wd_dictionary){0};
}
