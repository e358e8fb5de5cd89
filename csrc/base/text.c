#include "base/text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Ends a full buffer with "...", leaving no half character. Returns the text's new size. */
static int cut_off(char *text, int room) {
    int size = room - (int)sizeof "...";
    while (size > 0 && (text[size] & 0xC0) == 0x80)
        size--;
    memcpy(text + size, "...", sizeof "...");
    return size + 3;
}

void wd_say(wd_message *message, const char *format, ...) {
    int room = WD_MESSAGE_SIZE - message->size;
    va_list values;
    va_start(values, format);
    int size = vsnprintf(message->text + message->size, (size_t)room, format, values);
    va_end(values);
    message->size = size < room ? message->size + size : cut_off(message->text, WD_MESSAGE_SIZE);
}

wd_snippet wd_clip(const char *text) {
    wd_snippet snippet;
    if (snprintf(snippet.text, sizeof snippet.text, "%s", text) >= (int)sizeof snippet.text)
        cut_off(snippet.text, sizeof snippet.text);
    return snippet;
}

wd_snippet wd_real_text(double value) {
    if (!isfinite(value))
        return wd_clip(isnan(value) ? "NaN" : value > 0 ? "infinity" : "-infinity");
    char local[48];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(local, sizeof local, "%.*g", digits, value);
        if (strtod(local, NULL) == value)
            break;
    }
    /* The locale's decimal mark may take several bytes. */
    wd_snippet snippet = {0};
    char *out = snippet.text;
    for (const char *at = local; *at; at++) {
        if (wd_is_digit(*at) || strchr("+-e", *at))
            *out++ = *at;
        else if (at > local && wd_is_digit(at[-1]))
            *out++ = '.';
    }
    return snippet;
}

wd_snippet wd_cell_text(const wd_column *column, int row) {
    if (!column->filled[row])
        return wd_clip("");
    if (column->kind == WD_REAL)
        return wd_real_text(column->reals[row]);
    if (column->kind != WD_INTEGER)
        return wd_clip(column->kind == WD_TEXT ? wd_entry(column, row) : "binary data");
    wd_snippet snippet;
    snprintf(snippet.text, sizeof snippet.text, "%" PRId64, column->integers[row]);
    return snippet;
}

wd_snippet wd_name_key(const char *name, size_t size) {
    wd_snippet key = {0};
    size_t used = 0;
    for (const char *end = name + size; name < end && used + 1 < sizeof key.text;) {
        size_t space = wd_space_size(name, end);
        if (!space && !strchr("_-.", *name))
            key.text[used++] = *name;
        name += space ? space : 1;
    }
    wd_fold_case(key.text);
    return key;
}

size_t wd_space_size(const char *text, const char *end) {
    /* No-break, figure, thin, narrow no-break and zero-width spaces, and the byte order mark. */
    static const char *const wide[] = {"\xC2\xA0",     "\xE2\x80\x87", "\xE2\x80\x89",
                                       "\xE2\x80\xAF", "\xE2\x80\x8B", "\xEF\xBB\xBF"};
    if (text >= end)
        return 0;
    if ((unsigned char)*text < 0x80)
        return *text == ' ' || (*text >= '\t' && *text <= '\r');
    for (size_t index = 0; index < sizeof wide / sizeof *wide; index++) {
        size_t size = strlen(wide[index]);
        if (size <= (size_t)(end - text) && memcmp(text, wide[index], size) == 0)
            return size;
    }
    return 0;
}

const char *wd_trim(const char *text, size_t *size) {
    const char *end = text + *size;
    for (size_t space; (space = wd_space_size(text, end)) > 0;)
        text += space;
    *size = 0;
    for (const char *at = text; at < end;) {
        size_t space = wd_space_size(at, end);
        at += space ? space : 1;
        if (!space)
            *size = (size_t)(at - text);
    }
    return text;
}

void wd_fold_case(char *text) {
    unsigned char before = 0;
    for (unsigned char *at = (unsigned char *)text; *at; before = *at++)
        if ((*at >= 'A' && *at <= 'Z') ||
            (before == 0xC3 && *at >= 0x80 && *at <= 0x9E && *at != 0x97))
            *at += 'a' - 'A';
}

bool wd_next_word(const char **list, wd_snippet *word) {
    if (!*list || !**list)
        return false;
    size_t size = strcspn(*list, " ");
    memcpy(word->text, *list, size);
    word->text[size] = '\0';
    *list += size + ((*list)[size] == ' ');
    return true;
}

bool wd_among_words(const char *list, const char *word) {
    for (wd_snippet listed; wd_next_word(&list, &listed);)
        if (strcmp(listed.text, word) == 0)
            return true;
    return false;
}

bool wd_is_dash(const char *text, size_t size) {
    /* A hyphen; an en dash, an em dash or a minus sign. */
    return size == 1 ? *text == '-'
                     : size == 3 && (memcmp(text, "\xE2\x80\x93", 3) == 0 ||
                                     memcmp(text, "\xE2\x80\x94", 3) == 0 ||
                                     memcmp(text, "\xE2\x88\x92", 3) == 0);
}

bool wd_means_empty(const char *text, size_t size) {
    char word[8] = {0};
    if (size == 0 || wd_is_dash(text, size))
        return true;
    if (size >= sizeof word || wd_is_digit(*text))
        return false;
    memcpy(word, text, size);
    wd_fold_case(word);
    return wd_among_words("null <null> na <na> n/a #n/a n.a. \\n", word);
}

bool wd_is_total(const char *label) {
    static const char *const words =
        "total totals sum sums all grandtotal rowtotal rowtotals columntotal columntotals coltotal "
        "rowsum colsum columnsum totalresult summe gesamt gesamtergebnis insgesamt totalt totalsum "
        "summa ialt totaal totale totales somme suma soma totalgeneral totalgeral totalgénéral "
        "razem yhteensä Σ ∑ totaltrips totaldemand totalorigins totaldestinations totalproductions "
        "totalattractions origintotal origintotals destinationtotal destinationtotals productions "
        "attractions";
    return wd_among_words(words, wd_name_key(label, strcspn(label, ":")).text);
}
