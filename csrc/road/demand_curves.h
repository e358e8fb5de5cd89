/* How a pair's trips answer its cost. Each form passes through the base cost and the base trips,
 * and has the given elasticity there. docs/pricing.md gives the formulas. */
#pragma once

/* In the order of the DEMAND_FUNCTION parameter. */
typedef enum {
    WD_FIXED_DEMAND,
    WD_CONSTANT_ELASTICITY,
    WD_EXPONENTIAL_DEMAND,
    WD_LINEAR_DEMAND,
} wd_demand_form;

/* A pair's trips stop at this many times its base trips, since flows have a fixed range. */
enum {
    WD_MOST_GROWTH = 256
};

typedef struct {
    wd_demand_form form;
    const double *base_trips; /* [pair] */
    const double *base_cost;  /* [pair] minutes; above 0 wherever the elasticity is not 0 */
    const double *elasticity; /* [pair] at most 0 */
} wd_demand_curves;

/* The trips at this cost. *fall gets how many fewer there are for each minute more. */
double wd_trips_at(const wd_demand_curves *curves, int pair, double cost, double *fall);

/* The inverse, for an elasticity below 0. */
double wd_cost_at(const wd_demand_curves *curves, int pair, double trips);
