#include "base/numbers.h"

#include <string.h>

#include "base/decimal.h"
#include "base/fields.h"
#include "base/poll.h"
#include "base/text.h"

/* With which decimal marks a text is a number. Also the evidence that a column gives. */
enum {
    POINT = 1,
    COMMA = 2,
    EITHER = POINT | COMMA, /* and the two numbers differ */
    PLAIN = 4,              /* the same number with either mark */
    BLANK = 8,
    DASH = 16,
    WORD = 32,
};

/* The distinct texts of a column, each read both ways. */
typedef struct {
    unsigned char *kinds; /* [entry] 0 if no row uses it */
    double *values;       /* [entry] with a point, if it can be read that way */
    double *with_comma;   /* [entry] */
    int marks;            /* those proven by some cell */
    bool unclear, words;
} survey;

static unsigned char read_both_ways(const char *text, size_t size, double *value,
                                    double *with_comma) {
    text = wd_trim(text, &size);
    if (wd_means_empty(text, size))
        return wd_is_dash(text, size) ? DASH : BLANK;
    bool point = wd_parse_decimal(text, size, '.', value);
    if (!memchr(text, '.', size) && !memchr(text, ',', size))
        return point ? PLAIN : WORD;
    if (!wd_parse_decimal(text, size, ',', with_comma))
        return point ? POINT : WORD;
    return point ? EITHER : COMMA;
}

static wd_status survey_column(wd_job *job, wd_number_source *source, const wd_column *column,
                               survey *found) {
    int count = column->entries.count;
    *found = (survey){.kinds = WD_NEW(source->pool, unsigned char, count),
                      .values = WD_NEW(source->pool, double, count),
                      .with_comma = WD_NEW(source->pool, double, count)};
    if (source->pool->failed)
        return wd_no_memory(job);
    for (int row = 0; row < source->table->row_count; row++) {
        WD_TRY(wd_poll_row(job, row));
        int code = column->codes[row];
        if (!column->filled[row] || found->kinds[code])
            continue;
        int kind = found->kinds[code] =
            read_both_ways(wd_entry(column, row), wd_entry_size(column, row), &found->values[code],
                           &found->with_comma[code]);
        found->marks |= kind == POINT || kind == COMMA ? kind : 0;
        found->unclear |= kind == EITHER;
        found->words |= kind == WORD;
    }
    return wd_check_cancel(job);
}

/* In such a field "1,2" is two ids, and says nothing of the decimal mark. */
static bool may_hold_lists(const wd_column *column) {
    wd_snippet key = wd_name_key(column->name, strlen(column->name)), word;
    const char *words = "class mode requires excludes projects ids uses tsys";
    while (wd_next_word(&words, &word))
        if (strstr(key.text, word.text))
            return true;
    return false;
}

static wd_status survey_table(wd_job *job, wd_number_source *source) {
    if (source->surveyed)
        return WD_OK;
    for (int index = 0; index < source->table->column_count; index++) {
        const wd_column *column = source->table->columns[index];
        if (column->kind != WD_TEXT || may_hold_lists(column))
            continue;
        survey found;
        WD_TRY(survey_column(job, source, column, &found));
        source->marks |= found.words ? 0 : found.marks;
        wd_pool_release(source->pool, found.kinds);
        wd_pool_release(source->pool, found.values);
        wd_pool_release(source->pool, found.with_comma);
    }
    source->surveyed = true;
    if (source->marks == POINT || source->marks == COMMA)
        wd_info(job,
                "Layer \"%s\": by its other fields, the decimal mark is a %s, so that %s is over a "
                "thousand.",
                wd_clip(source->table->name).text, source->marks == POINT ? "point" : "comma",
                source->marks == POINT ? "1,234" : "1.234");
    return WD_OK;
}

/* The mark by which to read a text such as 1,234, or 0 if nothing tells. */
static int mark_for(const char *text, int evidence, wd_decimal_mark declared) {
    if (evidence == POINT || evidence == COMMA)
        return evidence;
    return evidence == 0 && declared == WD_MARK_UNKNOWN && strchr(text, '.') ? POINT : 0;
}

static wd_cell_form form_of(int kind, int stated) {
    if (kind == POINT || kind == COMMA)
        return stated && stated != kind ? WD_CELL_OTHER_MARK : WD_CELL_NUMBER;
    if (kind == 0)
        return WD_CELL_UNCLEAR;
    if (kind == BLANK || kind == DASH)
        return kind == DASH ? WD_CELL_DASH : WD_CELL_EMPTY;
    return kind == PLAIN ? WD_CELL_NUMBER : WD_CELL_NOT_NUMBER;
}

wd_status wd_numbers_open(wd_job *job, wd_number_source *source, const wd_column *column,
                          wd_numbers *numbers) {
    *numbers = (wd_numbers){.column = column};
    if (!column || column->kind != WD_TEXT)
        return WD_OK;
    survey found;
    WD_TRY(survey_column(job, source, column, &found));
    wd_decimal_mark declared = source->table->decimal_mark;
    int stated = declared == WD_MARK_POINT ? POINT : declared == WD_MARK_COMMA ? COMMA : 0;
    int evidence = stated ? stated : found.marks;
    if (found.unclear && !evidence) {
        WD_TRY(survey_table(job, source));
        evidence = source->marks;
    }
    for (int code = 0; code < column->entries.count; code++) {
        int kind = found.kinds[code];
        if (kind == EITHER)
            kind = mark_for(wd_dictionary_entry(&column->entries, code), evidence, declared);
        if (kind == COMMA)
            found.values[code] = found.with_comma[code];
        found.kinds[code] = form_of(kind, stated);
    }
    wd_pool_release(source->pool, found.with_comma);
    numbers->forms = found.kinds;
    numbers->values = found.values;
    return WD_OK;
}

wd_cell_form wd_number_at(const wd_numbers *numbers, int row, double *value) {
    const wd_column *column = numbers->column;
    if (!column || !column->filled[row])
        return WD_CELL_EMPTY;
    if (column->kind == WD_TEXT) {
        wd_cell_form form = numbers->forms[column->codes[row]];
        if (form == WD_CELL_NUMBER)
            *value = numbers->values[column->codes[row]];
        return form;
    }
    if (column->kind == WD_INTEGER)
        *value = (double)column->integers[row];
    else if (column->kind == WD_REAL && isfinite(column->reals[row]))
        *value = column->reals[row] + 0.0; /* turns -0 into 0 */
    else
        return WD_CELL_NOT_NUMBER;
    return WD_CELL_NUMBER;
}

double wd_read_number(wd_faults *faults, const wd_numbers *numbers, int row, wd_sign_rule rule,
                      double fallback) {
    const wd_column *column = numbers->column;
    double value = NAN;
    switch (wd_number_at(numbers, row, &value)) {
    case WD_CELL_NUMBER:
        if (rule == WD_ANY_SIGN || value > 0 || (value == 0 && rule == WD_NOT_NEGATIVE))
            return value;
        wd_fault(faults, column, row, value < 0 ? "a negative value" : "a zero",
                 rule == WD_POSITIVE ? "Give a number above 0." : "Give a number of 0 or more.");
        return NAN;
    case WD_CELL_UNCLEAR:
        wd_fault(faults, column, row, "an ambiguous number",
                 "Its comma or point may mark decimals or thousands, and the other cells do not "
                 "tell which. Set the parameter DECIMAL_MARK.");
        return NAN;
    case WD_CELL_OTHER_MARK:
        wd_fault(faults, column, row, "another decimal mark than the stated one",
                 "Correct the number, or the parameter DECIMAL_MARK.");
        return NAN;
    case WD_CELL_NOT_NUMBER:
        wd_fault(faults, column, row, "a value that is not a number",
                 "Give a finite number, without a unit.");
        return NAN;
    default:
        if (isnan(fallback))
            wd_fault_empty(faults, column, row);
        return fallback;
    }
}

const wd_choices wd_no_or_yes = {2, (const char *const[]){"0 no n false f", "1 yes y true t"},
                                 "Use 1 for yes and 0 for no."};

static wd_snippet word_in(const wd_column *column, int row) {
    wd_snippet cell = wd_cell_text(column, row);
    if (column->kind != WD_TEXT)
        return cell;
    size_t size = strlen(cell.text);
    const char *text = wd_trim(cell.text, &size);
    double value;
    bool number = wd_parse_decimal(text, size, memchr(text, ',', size) ? ',' : '.', &value);
    return number ? wd_real_text(value) : wd_name_key(text, size);
}

int wd_read_choice(wd_faults *faults, const wd_column *column, int row, const wd_choices *choices,
                   int fallback) {
    if (!wd_cell_has_value(column, row))
        return fallback;
    wd_snippet word = word_in(column, row);
    for (int choice = 0; choice < choices->count; choice++)
        if (wd_among_words(choices->spellings[choice], word.text))
            return choice;
    wd_fault(faults, column, row, "an unknown value", choices->remedy);
    return -1;
}
