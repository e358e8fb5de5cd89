/* Station catchments. */
#include "python/binding.h"

#include "gis/catchments.h"

static PyObject *catchments_find(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *stations, *population;
    double radius;
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "O&O&dO", wd_py_table, &stations, wd_py_table, &population, &radius,
                          &feedback))
        return NULL;
    wd_catchments found;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_find_catchments(&call.job, stations, population, radius, &found);
    PyObject *areas = wd_call_end_with(&call, found.areas);
    if (areas)
        return Py_BuildValue("NN", areas, wd_py_own_table(found.shares));
    wd_table_free(found.shares);
    return NULL;
}

PyMethodDef wd_catchments_functions[] = {
    {"catchments_find", catchments_find, METH_VARARGS, NULL},
    {0},
};
