/* An assignment in a capsule, and what can be asked of it. One thread at a time may use it. */
#include "python/road_model.h"

#include "road/proportions.h"
#include "road/results.h"
#include "road/skims.h"
#include "road/state.h"

static const char ASSIGNMENT[] = "wardrop.assignment";

typedef struct {
    PyObject *model; /* the capsule that owns input */
    const wd_road_input *input;
    wd_assignment assignment;
    wd_routes routes;
    bool routes_found;
} holder;

static void free_holder(holder *held) {
    wd_pool_free(&held->routes.pool);
    wd_assignment_free(&held->assignment);
    Py_DECREF(held->model);
    PyMem_Free(held);
}

static void free_capsule(PyObject *capsule) {
    free_holder(PyCapsule_GetPointer(capsule, ASSIGNMENT));
}

static int to_holder(PyObject *object, void *address) {
    holder **held = address;
    *held = PyCapsule_GetPointer(object, ASSIGNMENT);
    return *held != NULL;
}

static wd_status find_routes(wd_job *job, holder *held) {
    if (!held->routes_found) {
        wd_pool_free(&held->routes.pool);
        WD_TRY(wd_routes_find(job, &held->assignment, &held->routes));
    }
    held->routes_found = true;
    return WD_OK;
}

/* Begins a call, and says whether the routes are there for it. */
static bool begin_with_routes(wd_call *call, PyObject *feedback, holder *held) {
    wd_call_begin(call, feedback, held->assignment.forest.thread_count);
    return find_routes(&call->job, held) == WD_OK;
}

typedef struct {
    const char *name, *bytes;
    Py_ssize_t size;
} state_file;

static wd_status solve(wd_job *job, holder *held, const wd_assign_options *options,
                       const state_file *file) {
    const wd_road_model *model = &held->input->model;
    wd_assignment *assignment = &held->assignment;
    WD_TRY(wd_assignment_init(job, model, assignment));
    wd_state state = {0};
    wd_status status = WD_OK;
    if (file->bytes)
        status = wd_state_read(job, file->name, (const unsigned char *)file->bytes,
                               (size_t)file->size, held->input, &assignment->network, &state);
    if (status == WD_OK)
        status = wd_assign(job, options, file->bytes ? &state.warm : NULL, assignment);
    wd_pool_free(&state.pool);
    if (status != WD_OK || !assignment->has_routes || model->class_count == 1)
        return status;
    WD_TRY(find_routes(job, held));
    return wd_split_by_routes(job, &held->routes);
}

static PyObject *assignment_new(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *model, *increments, *feedback;
    const wd_road_input *input;
    wd_assign_options options;
    state_file file;
    int method, threads;
    if (!PyArg_ParseTuple(args, "OidiSsz#iO", &model, &method, &options.stop.gap,
                          &options.stop.max_iterations, &increments, &file.name, &file.bytes,
                          &file.size, &threads, &feedback) ||
        !wd_py_road_input(model, &input))
        return NULL;
    options.method = (wd_method)method;
    options.increment_count = (int)((size_t)PyBytes_Size(increments) / sizeof(double));
    options.increments = wd_py_items(increments, (size_t)options.increment_count, sizeof(double));
    holder *held = options.increments ? PyMem_Malloc(sizeof *held) : NULL;
    if (!held)
        return options.increments ? PyErr_NoMemory() : NULL;
    Py_INCREF(model);
    *held = (holder){.model = model, .input = input};
    wd_call call;
    wd_call_begin(&call, feedback, threads);
    solve(&call.job, held, &options, &file);
    PyObject *capsule = wd_call_end(&call) ? PyCapsule_New(held, ASSIGNMENT, free_capsule) : NULL;
    if (!capsule)
        free_holder(held);
    return capsule;
}

static PyObject *assignment_results(PyObject *Py_UNUSED(module), PyObject *args) {
    holder *held;
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "O&O", to_holder, &held, &feedback))
        return NULL;
    const wd_assignment *assignment = &held->assignment;
    wd_table *loads = NULL, *history = NULL;
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    if (wd_load_table(&call.job, held->input, assignment, &loads) == WD_OK)
        wd_history_table(&call.job, &assignment->history, &history);
    PyObject *first = wd_call_end_with(&call, loads);
    if (!first) {
        wd_table_free(history);
        return NULL;
    }
    return Py_BuildValue(
        "NNNd", first, wd_py_own_table(history),
        wd_py_bytes(assignment->unrouted, (size_t)held->input->model.pair_count, sizeof(bool)),
        assignment->seconds);
}

static PyObject *assignment_skims(PyObject *Py_UNUSED(module), PyObject *args) {
    holder *held;
    int every_pair;
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "O&pO", to_holder, &held, &every_pair, &feedback))
        return NULL;
    wd_table *table = NULL;
    wd_call call;
    if (begin_with_routes(&call, feedback, held))
        wd_skim_table(&call.job, held->input, &held->routes, every_pair, &table);
    return wd_call_end_with(&call, table);
}

static PyObject *assignment_turns(PyObject *Py_UNUSED(module), PyObject *args) {
    holder *held;
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "O&O", to_holder, &held, &feedback))
        return NULL;
    wd_table *table = NULL;
    wd_call call;
    if (begin_with_routes(&call, feedback, held))
        wd_turn_table(&call.job, held->input, &held->routes, &table);
    return wd_call_end_with(&call, table);
}

static PyObject *assignment_state(PyObject *Py_UNUSED(module), PyObject *args) {
    holder *held;
    PyObject *feedback;
    if (!PyArg_ParseTuple(args, "O&O", to_holder, &held, &feedback))
        return NULL;
    wd_buffer file = {0};
    wd_call call;
    wd_call_begin(&call, feedback, 1);
    wd_state_write(&call.job, held->input, &held->assignment, &file);
    PyObject *bytes = wd_call_end(&call) ? wd_py_bytes(file.bytes, file.size, 1) : NULL;
    wd_pool_free(&file.pool);
    return bytes;
}

/* A bytes object for the engine to fill. */
static PyObject *new_reals(int count, double **reals) {
    PyObject *bytes = wd_py_bytes(NULL, (size_t)count, sizeof **reals);
    *reals = bytes ? (double *)(void *)PyBytes_AsString(bytes) : NULL;
    return bytes;
}

static PyObject *assignment_select(PyObject *Py_UNUSED(module), PyObject *args) {
    holder *held;
    PyObject *flags, *feedback;
    if (!PyArg_ParseTuple(args, "O&SO", to_holder, &held, &flags, &feedback))
        return NULL;
    const wd_road_model *model = &held->input->model;
    const bool *selected = wd_py_items(flags, (size_t)model->link_count, sizeof *selected);
    double *link_flow = NULL, *pair_trips = NULL;
    PyObject *result = selected ? Py_BuildValue("NN", new_reals(model->link_count, &link_flow),
                                                new_reals(model->pair_count, &pair_trips))
                                : NULL;
    if (!result)
        return NULL;
    wd_call call;
    if (begin_with_routes(&call, feedback, held))
        wd_select_links(&call.job, &held->routes, selected, link_flow, pair_trips);
    if (!wd_call_end(&call))
        Py_CLEAR(result);
    return result;
}

static PyObject *assignment_sum(PyObject *Py_UNUSED(module), PyObject *args) {
    holder *held;
    int by_link;
    PyObject *bytes, *feedback;
    if (!PyArg_ParseTuple(args, "O&pSO", to_holder, &held, &by_link, &bytes, &feedback))
        return NULL;
    int counts[] = {held->input->model.link_count, held->input->model.pair_count};
    const double *values = wd_py_items(bytes, (size_t)counts[by_link], sizeof *values);
    double *sums = NULL;
    PyObject *result = values ? new_reals(counts[!by_link], &sums) : NULL;
    if (!result)
        return NULL;
    wd_call call;
    if (begin_with_routes(&call, feedback, held))
        (by_link ? wd_sum_by_link : wd_sum_by_pair)(&call.job, &held->routes, values, sums);
    if (!wd_call_end(&call))
        Py_CLEAR(result);
    return result;
}

PyMethodDef wd_assignment_functions[] = {
    {"assignment_new", assignment_new, METH_VARARGS, NULL},
    {"assignment_results", assignment_results, METH_VARARGS, NULL},
    {"assignment_skims", assignment_skims, METH_VARARGS, NULL},
    {"assignment_turns", assignment_turns, METH_VARARGS, NULL},
    {"assignment_state", assignment_state, METH_VARARGS, NULL},
    {"assignment_select", assignment_select, METH_VARARGS, NULL},
    {"assignment_sum", assignment_sum, METH_VARARGS, NULL},
    {0},
};
