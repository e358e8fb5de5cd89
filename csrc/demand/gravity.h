/* The passes over all pairs that a gravity model needs (Ortuzar and Willumsen, Modelling Transport,
 * chapter 5). A matrix is zone_count * zone_count numbers, by origin and then destination. */
#pragma once

#include "base/job.h"

/* The weight of a trip: cost^-alpha * exp(-beta * cost). */
typedef struct {
    double alpha, beta;
} wd_deterrence;

/* Fills the weights, with 0 where the cost is NaN. Costs must be above 0 unless alpha is 0. Each
 * row, and then each column if asked, is scaled so that its largest weight is 1: balancing undoes
 * that, and a remote zone does not vanish by underflow. */
wd_status wd_gravity_weights(wd_job *job, int zone_count, const double *costs,
                             wd_deterrence deterrence, bool scale_columns, double *weights);

/* The matrix whose cells are productions[o] * weights[o][d] * pull[d] / reach[o]. */
typedef struct {
    int zone_count;
    const double *weights;
    const double *productions; /* [origin] */
    const double *pull;        /* [destination] */
} wd_spread;

/* Fills reach[origin], the sum of weights * pull along its row, and arrivals[destination], the sum
 * of the matrix's column. An origin with no reach sends nothing. */
wd_status wd_spread_sums(wd_job *job, const wd_spread *spread, double *reach, double *arrivals);

/* Fills the matrix itself. */
wd_status wd_spread_trips(wd_job *job, const wd_spread *spread, double *trips);
