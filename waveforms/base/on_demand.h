// Libraries that few runs need are loaded when first used. libzip brings a cryptography library
// with it, and loading that takes longer than a short run does.
#pragma once

#include "waveforms/base/error.h"

// Call this first; ON_DEMAND then cannot fail. The build gives the names: ZIP_SONAME, PNG_SONAME.
bool on_demand_load(const char *library, Error *error);

typedef void AnyFunction(void);
AnyFunction *on_demand_function(const char *library, const char *name);

// The function with the type that its own header declares.
#define ON_DEMAND(library, function)                                                               \
    ((__typeof__(function) *)on_demand_function(library, #function))
