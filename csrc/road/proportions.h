/* Finds the link weights at which proportional routes give the equilibrium's link flows. The
 * logarithms of the weights minimise the convex dual of the maximum-entropy problem, whose gradient
 * is the routes' flow less the equilibrium's; Newton's method with conjugate gradients solves it.
 */
#pragma once

#include "road/routes.h"

/* Does as wd_routes_init, and sets the weights. Warns if the routes miss the link flows. */
wd_status wd_routes_find(wd_job *job, wd_assignment *assignment, wd_routes *routes);
