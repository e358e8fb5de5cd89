#include "road/demand_curves.h"

#include <math.h>

double wd_trips_at(const wd_demand_curves *curves, int pair, double cost, double *fall) {
    double base = curves->base_trips[pair], elasticity = curves->elasticity[pair];
    *fall = 0;
    if (elasticity == 0)
        return base;
    double ratio = cost / curves->base_cost[pair], rate = -elasticity / curves->base_cost[pair];
    double growth = curves->form == WD_CONSTANT_ELASTICITY  ? pow(ratio, elasticity)
                    : curves->form == WD_EXPONENTIAL_DEMAND ? exp(elasticity * (ratio - 1))
                                                            : 1 + elasticity * (ratio - 1);
    if (growth <= 0 || growth >= WD_MOST_GROWTH)
        return growth <= 0 ? 0 : WD_MOST_GROWTH * base;
    *fall = base * rate *
            (curves->form == WD_CONSTANT_ELASTICITY  ? growth / ratio
             : curves->form == WD_EXPONENTIAL_DEMAND ? growth
                                                     : 1);
    return base * growth;
}

double wd_cost_at(const wd_demand_curves *curves, int pair, double trips) {
    double growth = fmax(trips / curves->base_trips[pair], 1e-300),
           elasticity = curves->elasticity[pair];
    double ratio = curves->form == WD_CONSTANT_ELASTICITY  ? pow(growth, 1 / elasticity)
                   : curves->form == WD_EXPONENTIAL_DEMAND ? 1 + log(growth) / elasticity
                                                           : 1 + (growth - 1) / elasticity;
    return fmin(ratio, 1e100) * curves->base_cost[pair];
}
