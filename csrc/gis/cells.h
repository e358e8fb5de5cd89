/* The cells of text tables and spreadsheets.
 *
 * A spreadsheet runs a cell that starts with = + - or @ as a formula, so such text is written
 * behind an apostrophe, and read without it. Text that already has apostrophes in front of such a
 * start gets one more, so that reading undoes writing exactly. Signed numbers need no guard. */
#pragma once

#include "base/table.h"

bool wd_needs_guard(const char *text);

/* Sets a text cell, less its guard and the blanks around it. A blank cell stays empty. False on
 * failure. */
bool wd_set_cell(wd_table *table, wd_column *column, int row, const char *text);

/* Moves a text column of WKT, if there is one with a usual name, into the table's geometry; or, if
 * not `wanted`, only drops it. crs is used unless the cells state theirs (SRID=4326;POINT...). */
wd_status wd_adopt_wkt(wd_job *job, wd_table *table, const char *crs, bool wanted);
