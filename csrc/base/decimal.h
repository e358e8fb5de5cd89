/* One number written as text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Reads trimmed text whose decimal mark is '.' or ','. The other of the two, a space or an
 * apostrophe may stand between thousands. Correctly rounded, in any C locale. False, with *value
 * unchanged, unless the whole text is a finite number. O(size). */
bool wd_parse_decimal(const char *text, size_t size, char mark, double *value);
