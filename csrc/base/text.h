/* Users' text: comparing it forgivingly, and quoting it in messages. All of it is UTF-8, and
 * nothing here depends on the C locale. */
#pragma once

#include "base/table.h"

/* A zeroed message is empty. */
typedef struct {
    int size;
    char text[WD_MESSAGE_SIZE];
} wd_message;

/* Appends to the message; what does not fit is cut off between two characters. */
void wd_say(wd_message *message, const char *format, ...) WD_PRINTF(2);

/* A short text, passed by value. */
typedef struct {
    char text[96];
} wd_snippet;

/* The text, or its start and "...". */
wd_snippet wd_clip(const char *text);

/* The fewest digits, from 15 on, that read back as the same number. */
wd_snippet wd_real_text(double value);

/* A cell of any kind, clipped; "" if empty. */
wd_snippet wd_cell_text(const wd_column *column, int row);

/* A name without letter case, spaces, underscores, hyphens and points: "From Node" is "fromnode".
 */
wd_snippet wd_name_key(const char *name, size_t size);

/* The bytes taken by the space (plain, no-break or thin) that starts the text, or 0. */
size_t wd_space_size(const char *text, const char *end);

/* The text without the spaces around it. Updates *size. */
const char *wd_trim(const char *text, size_t *size);

/* To lower case, for the letters of ASCII and Latin-1. */
void wd_fold_case(char *text);

/* Steps through a list of words separated by single spaces. False after the last; NULL is empty. */
bool wd_next_word(const char **list, wd_snippet *word);
bool wd_among_words(const char *list, const char *word);

/* For trimmed text: a lone dash of any length. */
bool wd_is_dash(const char *text, size_t size);

/* For trimmed text: nothing, a dash, or a word for a missing value, such as NULL or n/a. */
bool wd_means_empty(const char *text, size_t size);

/* Whether the text is a label such as "Total". */
bool wd_is_total(const char *label);

static inline bool wd_is_digit(char letter) {
    return letter >= '0' && letter <= '9';
}
