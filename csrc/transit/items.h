/* All that is counted of a loading lies in one vector, so that loadings can be mixed: first the
 * riders of each leg, then the totals, then the flows of each stop. A leg is a ride on one line
 * from one stop to a later one. Crowding is priced by leg, since a seat depends on where a rider
 * boards.
 */
#pragma once

enum {
    WD_TOTAL_COST,   /* minutes, without crowding */
    WD_TOTAL_SPREAD, /* what the logit spread adds to the perceived cost; not positive */
    WD_TOTAL_WAIT,
    WD_TOTAL_WALK,
    WD_TOTAL_WALK_ONLY, /* trips */
    WD_TOTAL_COUNT
};

enum {
    WD_STOP_STARTS,
    WD_STOP_ENDS,
    WD_STOP_WALK_IN,
    WD_STOP_WALK_OUT,
    WD_STOP_FLOW_COUNT
};
