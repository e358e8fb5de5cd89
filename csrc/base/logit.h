/* Shares from the logarithms of weights, which may be too large or too small to take as they are.
 */
#pragma once

#include <math.h>

/* Replaces at least one finite logarithm by its share, and returns the logarithm of the sum. */
static inline double wd_logs_to_shares(double *values, int count) {
    double most = values[0], sum = 0;
    if (count == 1) {
        values[0] = 1;
        return most;
    }
    for (int at = 1; at < count; at++)
        most = values[at] > most ? values[at] : most;
    for (int at = 0; at < count; at++)
        sum += values[at] = exp(values[at] - most);
    for (int at = 0; at < count; at++)
        values[at] /= sum;
    return most + log(sum);
}
