/* The steps from OpenStreetMap's ways to links. */
#include "python/binding.h"

#include "formats/osm_block.h"
#include "gis/polylines.h"
#include "graph/chains.h"

static PyObject *osm_block(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *name, *block;
    Py_ssize_t size;
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "sy#O", &name, &block, &size, &feedback))
        return NULL;
    wd_table *nodes = NULL, *relations = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_read_osm_block(&call.job, name, block, (size_t)size, &nodes, &relations);
    return wd_call_end_with_both(&call, nodes, relations);
}

static PyObject *line_vertices(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *table;
    PyObject *feedback, *result = NULL;
    if (!PyArg_ParseTuple(args, "O&O", wd_py_table, &table, &feedback))
        return NULL;
    wd_polylines lines = {0};
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_polylines_read(&call.job, table, &lines);
    size_t count = (size_t)lines.vertex_count;
    if (wd_call_end(&call))
        result = Py_BuildValue("NNN", wd_py_bytes(lines.row, (size_t)lines.count, sizeof(int)),
                               wd_py_bytes(lines.line, count, sizeof(int)),
                               wd_py_bytes(lines.vertices, count, sizeof(wd_vertex)));
    wd_pool_free(&lines.pool);
    return result;
}

static PyObject *find_chains(PyObject *Py_UNUSED(module), PyObject *args) {
    wd_edges edges;
    PyObject *ends, *kinds, *kept, *feedback, *result = NULL;
    if (!PyArg_ParseTuple(args, "iiSSSO", &edges.vertex_count, &edges.count, &ends, &kinds, &kept,
                          &feedback))
        return NULL;
    size_t count = (size_t)edges.count;
    if (!(edges.end = wd_py_items(ends, 2 * count, sizeof(int))) ||
        !(edges.kind = wd_py_items(kinds, 2 * count, sizeof(int))) ||
        !(edges.kept = wd_py_items(kept, (size_t)edges.vertex_count, sizeof(bool))))
        return NULL;
    wd_pool pool = {0};
    int *steps = WD_NEW(&pool, int, count);
    bool *starts = WD_NEW(&pool, bool, count);
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    (void)(pool.failed ? wd_no_memory(&call.job)
                       : wd_find_chains(&call.job, &edges, steps, starts));
    if (wd_call_end(&call))
        result = Py_BuildValue("NN", wd_py_bytes(steps, count, sizeof *steps),
                               wd_py_bytes(starts, count, sizeof *starts));
    wd_pool_free(&pool);
    return result;
}

PyMethodDef wd_osm_functions[] = {
    {"osm_block", osm_block, METH_VARARGS, NULL},
    {"line_vertices", line_vertices, METH_VARARGS, NULL},
    {"find_chains", find_chains, METH_VARARGS, NULL},
    {0},
};
