#include "python/road_model.h"

#include "gis/measure.h"
#include "road/results.h"
#include "road/skims.h"
#include "zones/demand.h"

static const char ROAD_MODEL[] = "wardrop.road_model";

int wd_py_road_input(PyObject *object, void *input_address) {
    const wd_road_input **input = input_address;
    *input = PyCapsule_GetPointer(object, ROAD_MODEL);
    return *input != NULL;
}

static void free_input(wd_road_input *input) {
    wd_road_input_free(input);
    PyMem_Free(input);
}

static void free_capsule(PyObject *capsule) {
    free_input(PyCapsule_GetPointer(capsule, ROAD_MODEL));
}

static PyObject *road_model_new(PyObject *Py_UNUSED(module), PyObject *args) {
    wd_road_tables tables = {.measure = wd_measure_lengths};
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "O&O&O&O&O&ddddO", wd_py_table, &tables.links, wd_py_optional_table,
                          &tables.zones, wd_py_optional_table, &tables.demand, wd_py_optional_table,
                          &tables.classes, wd_py_optional_table, &tables.turns, &tables.period,
                          &tables.value_of_time, &tables.distance_cost, &tables.default_capacity,
                          &feedback))
        return NULL;
    wd_road_input *input = PyMem_Malloc(sizeof *input);
    if (!input)
        return PyErr_NoMemory();
    *input = (wd_road_input){0};
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_road_input_read(&call.job, &tables, input);
    PyObject *capsule = wd_call_end(&call) ? PyCapsule_New(input, ROAD_MODEL, free_capsule) : NULL;
    if (!capsule)
        free_input(input);
    return capsule;
}

static PyObject *road_model_table(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_road_input *input;
    const char *name;
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "O&sO", wd_py_road_input, &input, &name, &feedback))
        return NULL;
    const wd_table *ids = strcmp(name, "link_ids") == 0   ? input->link_ids
                          : strcmp(name, "zone_ids") == 0 ? input->zone_ids
                                                          : input->class_ids;
    wd_table *table = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    if (strcmp(name, "links") == 0)
        wd_model_link_table(&call.job, &input->model, &table);
    else if (strcmp(name, "classes") == 0)
        wd_model_class_table(&call.job, &input->model, &table);
    else if (strcmp(name, "pairs") == 0)
        wd_model_pair_table(&call.job, &input->model, &table);
    else
        wd_table_finish(&call.job, wd_table_take(ids, NULL, ids->row_count), &table);
    return wd_call_end_with(&call, table);
}

static PyObject *road_model_demand(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_road_input *input;
    const char *name;
    PyObject *bytes, *feedback;
    if (!PyArg_ParseTuple(args, "O&sSO", wd_py_road_input, &input, &name, &bytes, &feedback))
        return NULL;
    const double *trips = wd_py_items(bytes, (size_t)input->model.pair_count, sizeof *trips);
    if (!trips)
        return NULL;
    wd_table *table = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_pair_table(&call.job, input, name, trips, &table);
    return wd_call_end_with(&call, table);
}

static PyObject *demand_fields(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *table;
    if (!PyArg_ParseTuple(args, "O&", wd_py_table, &table))
        return NULL;
    const char *names[4];
    wd_name_pair_fields(table, names);
    return Py_BuildValue("zzzz", names[0], names[1], names[2], names[3]);
}

PyMethodDef wd_road_model_functions[] = {
    {"road_model_new", road_model_new, METH_VARARGS, NULL},
    {"road_model_table", road_model_table, METH_VARARGS, NULL},
    {"road_model_demand", road_model_demand, METH_VARARGS, NULL},
    {"demand_fields", demand_fields, METH_VARARGS, NULL},
    {0},
};
