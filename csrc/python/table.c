/* Tables to and from Python. plugin/engine/table.py changes a table only while building it. */
#include "python/binding.h"

/* In place of a column's index. */
enum {
    GEOMETRY = -1,
    PLACES = -2
};

static PyObject *none_unless_failed(const wd_table *table) {
    if (table->pool.failed)
        return PyErr_NoMemory();
    Py_RETURN_NONE;
}

static const wd_column *column_at(const wd_table *table, int index) {
    const wd_column *column = index == GEOMETRY ? table->geometry : NULL;
    if (index == PLACES)
        column = table->places;
    if (index >= 0 && index < table->column_count)
        column = table->columns[index];
    if (!column)
        PyErr_SetString(PyExc_IndexError, "no such column");
    return column;
}

static PyObject *table_new(PyObject *Py_UNUSED(module), PyObject *args) {
    const char *name;
    int row_count, mark;
    if (!PyArg_ParseTuple(args, "sii", &name, &row_count, &mark))
        return NULL;
    if (row_count < 0 || row_count > WD_MAX_ROWS)
        return PyErr_Format(PyExc_ValueError, "a table has 0 to %d rows", WD_MAX_ROWS);
    wd_table *table = wd_table_new(name, row_count);
    if (!table)
        return PyErr_NoMemory();
    table->decimal_mark = (wd_decimal_mark)mark;
    return wd_py_own_table(table);
}

static PyObject *table_describe(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *table;
    if (!PyArg_ParseTuple(args, "O&", wd_py_table, &table))
        return NULL;
    PyObject *names = PyList_New(table->column_count);
    for (int index = 0; names && index < table->column_count; index++)
        PyList_SetItem(names, index, wd_py_text(table->columns[index]->name));
    PyObject *picks = PyList_New(table->pick_count);
    for (int index = 0; picks && index < table->pick_count; index++)
        PyList_SetItem(picks, index,
                       Py_BuildValue("ss", table->picks[index].role, table->picks[index].field));
    return Py_BuildValue("NiNiNziN", wd_py_text(table->name), table->row_count, names,
                         table->geometry ? table->geometry_type : -1, wd_py_text(table->crs),
                         table->places ? table->place_word : NULL, table->decimal_mark, picks);
}

static PyObject *entry_list(const wd_column *column) {
    const wd_dictionary *entries = &column->entries;
    PyObject *list = PyList_New(entries->count);
    for (int code = 0; list && code < entries->count; code++) {
        const char *entry = wd_dictionary_entry(entries, code);
        PyObject *item = column->kind == WD_TEXT
                             ? wd_py_text(entry)
                             : wd_py_bytes(entry, wd_dictionary_size(entries, code), 1);
        if (!item || PyList_SetItem(list, code, item) < 0)
            Py_CLEAR(list);
    }
    return list;
}

static PyObject *table_get(PyObject *Py_UNUSED(module), PyObject *args) {
    const wd_table *table;
    int index;
    if (!PyArg_ParseTuple(args, "O&i", wd_py_table, &table, &index))
        return NULL;
    const wd_column *column = column_at(table, index);
    if (!column)
        return NULL;
    size_t rows = (size_t)table->row_count;
    PyObject *values = column->integers ? wd_py_bytes(column->integers, rows, sizeof(int64_t))
                       : column->reals  ? wd_py_bytes(column->reals, rows, sizeof(double))
                                        : wd_py_bytes(column->codes, rows, sizeof(int));
    return Py_BuildValue("iNNN", column->kind, values,
                         wd_py_bytes(column->filled, rows, sizeof(bool)), entry_list(column));
}

/* Adds the column that a target names: a field's name, (geometry_type, crs), or (place_word,). */
static wd_column *add_target(wd_table *table, PyObject *target, wd_kind kind) {
    const char *text;
    int geometry_type;
    wd_column *column;
    if (PyUnicode_Check(target)) {
        if (!PyArg_Parse(target, "s", &text))
            return NULL;
        column = wd_table_add(table, text, kind);
    } else if (kind == WD_BYTES) {
        if (!PyArg_ParseTuple(target, "is", &geometry_type, &text))
            return NULL;
        column = wd_table_add_geometry(table, geometry_type, text);
    } else {
        if (!PyArg_ParseTuple(target, "s", &text))
            return NULL;
        column = wd_table_add_places(table, text);
    }
    if (!column)
        PyErr_NoMemory();
    return column;
}

static bool set_entries(wd_table *table, wd_column *column, PyObject *list) {
    for (int row = 0; row < table->row_count; row++) {
        PyObject *item = PyList_GetItem(list, row);
        const char *entry;
        Py_ssize_t size;
        if (!item || !PyArg_Parse(item, "z#", &entry, &size))
            return false;
        if (entry && !wd_set_entry(table, column, row, entry, (size_t)size))
            break;
    }
    return true;
}

static PyObject *table_add(PyObject *Py_UNUSED(module), PyObject *args) {
    wd_table *table;
    PyObject *target, *values, *filled;
    int kind;
    if (!PyArg_ParseTuple(args, "O&OiOO", wd_py_table, &table, &target, &kind, &values, &filled))
        return NULL;
    wd_column *column = add_target(table, target, (wd_kind)kind);
    if (!column)
        return NULL;
    if (column->codes)
        return set_entries(table, column, values) ? none_unless_failed(table) : NULL;
    size_t rows = (size_t)table->row_count;
    const void *numbers = wd_py_items(values, rows, sizeof(double));
    const void *flags = numbers ? wd_py_items(filled, rows, sizeof(bool)) : NULL;
    if (!flags)
        return NULL;
    memcpy(column->reals ? (void *)column->reals : column->integers, numbers, rows * 8);
    memcpy(column->filled, flags, rows * sizeof(bool));
    Py_RETURN_NONE;
}

static PyObject *table_add_taken(PyObject *Py_UNUSED(module), PyObject *args) {
    wd_table *table;
    const wd_table *from;
    PyObject *target, *row_bytes;
    int index;
    if (!PyArg_ParseTuple(args, "O&OO&iS", wd_py_table, &table, &target, wd_py_table, &from, &index,
                          &row_bytes))
        return NULL;
    const wd_column *source = column_at(from, index);
    const int *rows = source ? wd_py_items(row_bytes, (size_t)table->row_count, sizeof(int)) : NULL;
    if (!rows)
        return NULL;
    for (int row = 0; row < table->row_count; row++)
        if (rows[row] >= from->row_count)
            return PyErr_Format(PyExc_IndexError, "no row %d", rows[row]);
    wd_column *column = add_target(table, target, source->kind);
    if (!column)
        return NULL;
    wd_take_cells(table, column, source, rows);
    return none_unless_failed(table);
}

static PyObject *table_pick(PyObject *Py_UNUSED(module), PyObject *args) {
    wd_table *table;
    const char *role, *field;
    if (!PyArg_ParseTuple(args, "O&ss", wd_py_table, &table, &role, &field))
        return NULL;
    wd_table_pick(table, role, field);
    return none_unless_failed(table);
}

PyMethodDef wd_table_functions[] = {
    {"table_new", table_new, METH_VARARGS, NULL},
    {"table_describe", table_describe, METH_VARARGS, NULL},
    {"table_get", table_get, METH_VARARGS, NULL},
    {"table_add", table_add, METH_VARARGS, NULL},
    {"table_add_taken", table_add_taken, METH_VARARGS, NULL},
    {"table_pick", table_pick, METH_VARARGS, NULL},
    {0},
};
