/* Text that grows. */
#pragma once

#include <string.h>

#include "base/memory.h"

/* A zeroed buffer is empty, and so is one whose size is set to 0. After an append, the text is
 * whole unless pool.failed is set. */
typedef struct {
    char *text;
    size_t size;
    wd_pool pool;
} wd_buffer;

static inline void wd_append(wd_buffer *buffer, const char *text) {
    size_t size = strlen(text);
    if (!WD_RESERVE(&buffer->pool, buffer->text, buffer->size + size + 1))
        return;
    memcpy(buffer->text + buffer->size, text, size + 1);
    buffer->size += size;
}

static inline void wd_append_letter(wd_buffer *buffer, char letter) {
    wd_append(buffer, (char[]){letter, '\0'});
}
