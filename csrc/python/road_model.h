/* A road model in a capsule. */
#pragma once

#include "python/binding.h"
#include "road/input.h"

/* A converter for "O&", into a const wd_road_input *. */
int wd_py_road_input(PyObject *object, void *input_address);
