#include "base/decimal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

/* No double, and no tie between two, has more than 768 significant digits. */
enum {
    MAX_DIGITS = 780,
    MAX_EXPONENT = 100000000
};

typedef struct {
    const char *at, *end;
    int count;     /* of significant digits */
    long exponent; /* the number is digits * 10^exponent */
    char *digits;
} scanner;

static bool take(scanner *scan, const char *text) {
    size_t size = strlen(text);
    bool found = size <= (size_t)(scan->end - scan->at) && memcmp(scan->at, text, size) == 0;
    scan->at += found ? size : 0;
    return found;
}

/* True for a hyphen, a minus sign or an en dash. */
static bool take_sign(scanner *scan) {
    return !take(scan, "+") &&
           (take(scan, "-") || take(scan, "\xE2\x88\x92") || take(scan, "\xE2\x80\x93"));
}

static long take_digits(scanner *scan) {
    const char *start = scan->at;
    for (; scan->at < scan->end && wd_is_digit(*scan->at); scan->at++) {
        if (scan->count < MAX_DIGITS) {
            scan->digits[scan->count] = *scan->at;
            scan->count += scan->count > 0 || *scan->at != '0';
            continue;
        }
        /* The last place only tells whether anything but zeros follows. */
        scan->exponent++;
        if (*scan->at != '0')
            scan->digits[MAX_DIGITS - 1] = '1';
    }
    return scan->at - start;
}

/* The kind of separator between thousands that was taken, or 0. */
static char take_separator(scanner *scan, char mark) {
    size_t space = wd_space_size(scan->at, scan->end);
    scan->at += space;
    if (space)
        return ' ';
    if (take(scan, "'") || take(scan, "\xE2\x80\x99"))
        return '\'';
    return take(scan, mark == '.' ? "," : ".") ? '.' : '\0';
}

/* Takes what follows the first digits of the whole part. False if the groups are irregular. */
static bool take_thousands(scanner *scan, char mark, long first_digits) {
    char first = take_separator(scan, mark);
    if (first && (first_digits < 1 || first_digits > 3 || scan->count != first_digits))
        return false;
    for (char next = first; next; next = take_separator(scan, mark))
        if (next != first || take_digits(scan) != 3)
            return false;
    return !first || scan->at == scan->end || *scan->at == mark;
}

static bool take_exponent(scanner *scan) {
    if (!take(scan, "e") && !take(scan, "E"))
        return true;
    bool negative = take_sign(scan);
    const char *start = scan->at;
    long exponent = 0;
    for (; scan->at < scan->end && wd_is_digit(*scan->at); scan->at++)
        if (exponent < MAX_EXPONENT)
            exponent = 10 * exponent + (*scan->at - '0');
    scan->exponent += negative ? -exponent : exponent;
    return scan->at > start;
}

static double magnitude(const scanner *scan) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (scan->count == 0)
        return 0;
    /* Both operands are exact, so there is one rounding (Clinger, "How to read floating point
     * numbers accurately", 1990). */
    if (scan->count <= 15 && labs(scan->exponent) <= 22) {
        double whole = 0;
        for (int index = 0; index < scan->count; index++)
            whole = 10 * whole + (scan->digits[index] - '0');
        double power = powers[labs(scan->exponent)];
        return scan->exponent < 0 ? whole / power : whole * power;
    }
    /* Without a decimal mark, strtod reads the same in every locale. */
    snprintf(scan->digits + scan->count, 24, "e%ld", scan->exponent);
    return strtod(scan->digits, NULL);
}

bool wd_parse_decimal(const char *text, size_t size, char mark, double *value) {
    char digits[MAX_DIGITS + 24];
    scanner scan = {.at = text, .end = text + size, .digits = digits};
    bool negative = take_sign(&scan);
    long whole = take_digits(&scan), decimals = 0;
    if (!take_thousands(&scan, mark, whole))
        return false;
    if (take(&scan, mark == '.' ? "." : ","))
        decimals = take_digits(&scan);
    scan.exponent -= decimals;
    if (whole + decimals == 0 || !take_exponent(&scan) || scan.at != scan.end)
        return false;
    double found = magnitude(&scan);
    if (!isfinite(found))
        return false;
    *value = negative && found != 0 ? -found : found;
    return true;
}
