#include "python/binding.h"

#include "formats/tntp.h"

/* A converter for "O&", from (name, text, first_line, last_id). */
static int as_body(PyObject *tuple, void *address) {
    wd_tntp_body *body = address;
    Py_ssize_t size;
    long long last_id;
    if (!PyArg_ParseTuple(tuple, "sy#iL", &body->name, &body->text, &size, &body->first_line,
                          &last_id))
        return 0;
    body->size = (size_t)size;
    body->last_id = last_id;
    return 1;
}

static PyObject *tntp_rows(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *feedback;
    wd_tntp_body body;
    int id_count, number_count;
    if (!PyArg_ParseTuple(args, "OO&ii", &feedback, as_body, &body, &id_count, &number_count))
        return NULL;
    wd_call call;
    wd_table *rows = NULL;
    wd_call_begin(&call, feedback, 1);
    wd_tntp_read_rows(&call.job, &body, id_count, number_count, &rows);
    return wd_call_end_with(&call, rows);
}

static PyObject *tntp_trips(PyObject *Py_UNUSED(module), PyObject *args) {
    PyObject *feedback;
    wd_tntp_body body;
    if (!PyArg_ParseTuple(args, "OO&", &feedback, as_body, &body))
        return NULL;
    wd_call call;
    wd_table *demand = NULL;
    wd_call_begin(&call, feedback, 1);
    wd_tntp_read_trips(&call.job, &body, &demand);
    return wd_call_end_with(&call, demand);
}

PyMethodDef wd_tntp_functions[] = {
    {"tntp_rows", tntp_rows, METH_VARARGS, NULL},
    {"tntp_trips", tntp_trips, METH_VARARGS, NULL},
    {0},
};
