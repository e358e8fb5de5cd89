/* The extension wardrop._core. plugin/_core.pyi lists its functions with their types. */
#include "python/binding.h"

#define BINDING(name) extern PyMethodDef wd_##name##_functions[];
#include "python/bindings.def"
#undef BINDING

static PyMethodDef *const FUNCTION_LISTS[] = {
#define BINDING(name) wd_##name##_functions,
#include "python/bindings.def"
    NULL};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "wardrop._core", .m_size = -1};

/* Older Pythons do not mark the entry point as visible. */
#pragma GCC visibility push(default)
PyMODINIT_FUNC PyInit__core(void) {
    PyObject *module = PyModule_Create(&definition);
    for (PyMethodDef *const *list = FUNCTION_LISTS; module && *list; list++)
        if (PyModule_AddFunctions(module, *list) < 0)
            Py_CLEAR(module);
    return module;
}
#pragma GCC visibility pop
