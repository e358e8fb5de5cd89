/* Fewer pairs for the same trips. */
#pragma once

#include "base/job.h"

/* Rounds the cells of a square matrix that lie below `least` to 0 or to `least`, and keeps the sum
 * of each row and column. Fewer than 2 * zone_count cells stay in between. Each cell keeps its
 * expected value, so long trips are not lost in favour of short ones; the draws are fixed.
 *
 * This is dependent rounding (Gandhi, Khuller, Parthasarathy and Srinivasan, 2006). */
wd_status wd_round_small_cells(wd_job *job, int zone_count, double least, double *trips);
