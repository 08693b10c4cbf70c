#include "waveforms/base/on_demand.h"

#include <dlfcn.h>
#include <stdlib.h>

// The loader remembers what is loaded, so no state is needed here.
static void *open_library(const char *library) {
    return dlopen(library, RTLD_LAZY | RTLD_NODELETE);
}

bool on_demand_load(const char *library, Error *error) {
    void *handle = open_library(library);
    if (handle == NULL) {
        return error_input(error, "this kind of file needs %s, which is not installed", library);
    }
    dlclose(handle);
    return true;
}

AnyFunction *on_demand_function(const char *library, const char *name) {
    void *handle = open_library(library);
    const union {
        void *address;
        AnyFunction *function;
    } symbol = {handle != NULL ? dlsym(handle, name) : NULL};
    if (handle == NULL || symbol.address == NULL) {
        abort();
    }
    dlclose(handle);
    return symbol.function;
}
