#include "base/memory.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct wd_block {
    struct wd_block *older;
    struct wd_block *newer;
    size_t size;
    alignas(max_align_t) char data[];
} wd_block;

static atomic_long countdown = -1;

long wd_fail_allocation_after(long successes) {
    return atomic_exchange(&countdown, successes);
}

static bool may_allocate(size_t count, size_t item_size) {
    if (countdown >= 0 && atomic_fetch_sub(&countdown, 1) == 0)
        return false;
    return count <= SIZE_MAX / 4 / item_size;
}

static wd_block *header_of(void *data) {
    return (wd_block *)((char *)data - offsetof(wd_block, data));
}

/* Points the block's neighbours at it. */
static void *attach(wd_pool *pool, wd_block *block, size_t size) {
    block->size = size;
    if (block->older)
        block->older->newer = block;
    *(block->newer ? &block->newer->older : &pool->newest) = block;
    return block->data;
}

void *wd_pool_new(wd_pool *pool, size_t count, size_t item_size) {
    size_t size = count * item_size;
    wd_block *block = may_allocate(count, item_size) ? calloc(1, sizeof *block + size) : NULL;
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    block->older = pool->newest;
    return attach(pool, block, size);
}

void *wd_pool_resize(wd_pool *pool, void *block, size_t count, size_t item_size) {
    if (!block)
        return wd_pool_new(pool, count, item_size);
    size_t size = count * item_size;
    wd_block *moved =
        may_allocate(count, item_size) ? realloc(header_of(block), sizeof *moved + size) : NULL;
    if (!moved) {
        pool->failed = true;
        return NULL;
    }
    return attach(pool, moved, size);
}

bool wd_pool_reserve(wd_pool *pool, void *array_address, size_t count, size_t item_size) {
    void *array;
    memcpy(&array, array_address, sizeof array);
    if (array && count <= UINT32_MAX && count * item_size <= header_of(array)->size)
        return true;
    size_t room = array ? header_of(array)->size / item_size : 0;
    if (array && count <= room)
        return true;
    room += room / 2;
    array = wd_pool_resize(pool, array, room > count ? room : count, item_size);
    if (array)
        memcpy(array_address, &array, sizeof array);
    return array != NULL;
}

char *wd_pool_text(wd_pool *pool, const char *text) {
    size_t size = strlen(text) + 1;
    char *copy = WD_NEW(pool, char, size);
    return copy ? memcpy(copy, text, size) : NULL;
}

void wd_pool_release(wd_pool *pool, void *block) {
    if (!block)
        return;
    wd_block *header = header_of(block);
    if (header->older)
        header->older->newer = header->newer;
    *(header->newer ? &header->newer->older : &pool->newest) = header->older;
    free(header);
}

void wd_pool_free(wd_pool *pool) {
    for (wd_block *block = pool->newest, *older; block; block = older) {
        older = block->older;
        free(block);
    }
    *pool = (wd_pool){0};
}
