/* Work on lines and areas. */
#include "python/binding.h"

#include "gis/areas.h"
#include "gis/near_misses.h"
#include "gis/noding.h"
#include "gis/polylines.h"

static PyObject *lines_node(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *table;
    PyObject *bytes, *feedback;
    double tolerance;
    if (!PyArg_ParseTuple(args, "O&SdO", wd_py_table, &table, &bytes, &tolerance, &feedback))
        return NULL;
    const int *level = wd_py_items(bytes, (size_t)table->row_count, sizeof *level);
    if (!level)
        return NULL;
    wd_table *links = NULL, *nodes = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_node_lines(&call.job, table, level, tolerance, &links, &nodes);
    return wd_call_end_with_both(&call, links, nodes);
}

static PyObject *from_table(PyObject *args,
                            wd_status (*work)(wd_job *, const wd_table *, wd_table **)) {
    const wd_table *table;
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "O&O", wd_py_table, &table, &feedback))
        return NULL;
    wd_table *result = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    work(&call.job, table, &result);
    return wd_call_end_with(&call, result);
}

static PyObject *lines_points(PyObject *Py_UNUSED(module), PyObject *args) {
    return from_table(args, wd_line_points);
}

static PyObject *shapes_texts(PyObject *Py_UNUSED(module), PyObject *args) {
    return from_table(args, wd_shape_texts);
}

static PyObject *lines_turn(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *table;
    PyObject *bytes, *feedback;
    if (!PyArg_ParseTuple(args, "O&SO", wd_py_table, &table, &bytes, &feedback))
        return NULL;
    const bool *reverse = wd_py_items(bytes, (size_t)table->row_count, sizeof *reverse);
    if (!reverse)
        return NULL;
    wd_table *result = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_turn_lines(&call.job, table, reverse, &result);
    return wd_call_end_with(&call, result);
}

static PyObject *lines_near_misses(PyObject *Py_UNUSED(module), PyObject *args) {
    wd_dead_ends ends;
    PyObject *nodes, *places, *neighbours, *feedback;
    if (!PyArg_ParseTuple(args, "O&SiSSdO", wd_py_table, &ends.links, &nodes, &ends.count, &places,
                          &neighbours, &ends.reach, &feedback))
        return NULL;
    ends.nodes = wd_py_items(nodes, (size_t)ends.links->row_count, sizeof *ends.nodes);
    ends.places = wd_py_items(places, (size_t)ends.count, sizeof *ends.places);
    ends.neighbour = wd_py_items(neighbours, (size_t)ends.count, sizeof *ends.neighbour);
    if (!ends.nodes || !ends.places || !ends.neighbour)
        return NULL;
    wd_table *result = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_near_misses(&call.job, &ends, &result);
    return wd_call_end_with(&call, result);
}

static PyObject *shapes_centres(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *table;
    const char *crs;
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "O&sO", wd_py_table, &table, &crs, &feedback))
        return NULL;
    wd_table *result = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_shape_centres(&call.job, table, crs, &result);
    return wd_call_end_with(&call, result);
}

static PyObject *shapes_locate(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *areas;
    int count;
    PyObject *bytes, *feedback;
    if (!PyArg_ParseTuple(args, "O&SiO", wd_py_table, &areas, &bytes, &count, &feedback))
        return NULL;
    const double(*points)[2] = wd_py_items(bytes, (size_t)count, sizeof *points);
    if (!points)
        return NULL;
    wd_table *result = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_locate_points(&call.job, areas, points, count, &result);
    return wd_call_end_with(&call, result);
}

static PyObject *shapes_merge(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *table;
    int count;
    PyObject *bytes, *feedback;
    if (!PyArg_ParseTuple(args, "O&SiO", wd_py_table, &table, &bytes, &count, &feedback))
        return NULL;
    const int *group = wd_py_items(bytes, (size_t)table->row_count, sizeof *group);
    if (!group)
        return NULL;
    wd_table *result = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_merge_shapes(&call.job, table, group, count, &result);
    return wd_call_end_with(&call, result);
}

static PyObject *lines_clip(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *lines, *areas;
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "O&O&O", wd_py_table, &lines, wd_py_table, &areas, &feedback))
        return NULL;
    wd_table *result = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_clip_lines(&call.job, lines, areas, &result);
    return wd_call_end_with(&call, result);
}

PyMethodDef wd_shapes_functions[] = {
    {"lines_node", lines_node, METH_VARARGS, NULL},
    {"lines_points", lines_points, METH_VARARGS, NULL},
    {"lines_turn", lines_turn, METH_VARARGS, NULL},
    {"lines_near_misses", lines_near_misses, METH_VARARGS, NULL},
    {"lines_clip", lines_clip, METH_VARARGS, NULL},
    {"shapes_texts", shapes_texts, METH_VARARGS, NULL},
    {"shapes_centres", shapes_centres, METH_VARARGS, NULL},
    {"shapes_locate", shapes_locate, METH_VARARGS, NULL},
    {"shapes_merge", shapes_merge, METH_VARARGS, NULL},
    {0},
};
