/* A column of any kind, read as numbers or as a choice among words. A bad cell is a fault only
 * when it is read. docs/tables.md gives the rules. */
#pragma once

#include "base/faults.h"

typedef enum {
    WD_CELL_EMPTY,
    WD_CELL_DASH, /* empty too, except in trips */
    WD_CELL_NUMBER,
    WD_CELL_UNCLEAR,    /* 1,234 with nothing to tell which it is */
    WD_CELL_OTHER_MARK, /* 1.5 where the user has stated a decimal comma */
    WD_CELL_NOT_NUMBER, /* a word, NaN or infinity */
} wd_cell_form;

/* Serves the columns of one table. Set the table and the pool, and zero the rest. */
typedef struct {
    const wd_table *table;
    wd_pool *pool;
    bool surveyed;
    int marks; /* the decimal marks seen in the whole table, once it is surveyed */
} wd_number_source;

/* Zeroed, or without a column, all its cells are empty. */
typedef struct {
    const wd_column *column;
    unsigned char *forms; /* [entry] a wd_cell_form, for text */
    double *values;       /* [entry] */
} wd_numbers;

/* Settles the decimal mark, and parses each distinct text. The column may be NULL. O(rows). */
wd_status wd_numbers_open(wd_job *job, wd_number_source *source, const wd_column *column,
                          wd_numbers *numbers);

/* Sets *value only for WD_CELL_NUMBER. */
wd_cell_form wd_number_at(const wd_numbers *numbers, int row, double *value);

typedef enum {
    WD_ANY_SIGN,
    WD_NOT_NEGATIVE,
    WD_POSITIVE,
} wd_sign_rule;

/* In place of a fallback: an empty cell is a fault. */
#define WD_REQUIRED NAN

/* The cell's number, or the fallback if it is empty. NaN once a fault has been noted. */
double wd_read_number(wd_faults *faults, const wd_numbers *numbers, int row, wd_sign_rule rule,
                      double fallback);

typedef struct {
    int count;
    const char *const *spellings; /* [choice] words separated by spaces, as by wd_name_key */
    const char *remedy;
} wd_choices;

/* No and yes, as 0 and 1. */
extern const wd_choices wd_no_or_yes;

/* The index of the cell's word, or the fallback if the cell is empty or the column NULL. A number
 * counts in its plainest spelling. -1 once a fault has been noted. */
int wd_read_choice(wd_faults *faults, const wd_column *column, int row, const wd_choices *choices,
                   int fallback);
