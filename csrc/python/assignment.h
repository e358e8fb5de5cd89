/* An assignment in a capsule. One thread at a time may use it. */
#pragma once

#include "python/road_model.h"
#include "road/routes.h"

typedef struct {
    PyObject *model; /* the capsule that owns the original */
    const wd_road_model *original;
    wd_road_input input; /* shares the original's arrays, but for the links, classes and trips */
    wd_assignment assignment;
    wd_routes routes;
    bool routes_found;
    bool broken; /* a solve failed or was cancelled, and left it half done */
} wd_held;

/* A converter for "O&", into a wd_held *. */
int wd_py_assignment(PyObject *object, void *held_address);

/* Sees to it that held->routes are those of the last solve. */
wd_status wd_held_routes(wd_job *job, wd_held *held);
