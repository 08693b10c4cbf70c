#include "mcu/chip.h"

#include "waveforms/base/memory.h"
#include "waveforms/base/names.h"
#include "waveforms/quantity.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_LIST_LIMIT = PIN_NONE * PIN_NAME_LIMIT };

typedef struct {
    const char *names[NAME_LIST_LIMIT];
    size_t count;
} NameList;

ChipOptions chip_default_options(const ChipModel *model) {
    return (ChipOptions){
        .clock_hz = model->default_clock_hz,
        .r_on_ohms = NAN,
        .rom_cells = model->rom_sizes[0],
        .package_pins = model->packages[0],
        .bonding = model->default_bonding,
        .start = FIRMWARE_NO_ADDRESS,
    };
}

static size_t name_count(const PinInfo *pin) {
    size_t count = 0;
    while (count < PIN_NAME_LIMIT && pin->names[count] != NULL) {
        count++;
    }
    return count;
}

PinId chip_pin(const ChipModel *model, const char *name) {
    for (size_t pin = 0; pin < model->pin_count; pin++) {
        for (size_t i = name_count(&model->pins[pin]); i-- > 0;) {
            if (names_equal(name, model->pins[pin].names[i])) {
                return (PinId)pin;
            }
        }
    }
    return PIN_NONE;
}

static size_t stem_length(const char *name) {
    return strcspn(name, "0123456789");
}

static bool same_stem(const char *name, const char *other) {
    char stem[32];
    snprintf(stem, sizeof stem, "%.*s", (int)stem_length(other), other);
    return stem_length(name) == stem_length(other) && names_start_with(name, stem);
}

// DAC2 comes before DAC10.
static int compare_names(const void *left, const void *right) {
    const char *a = *(const char *const *)left, *b = *(const char *const *)right;
    const bool by_length = same_stem(a, b) && strlen(a) != strlen(b);
    return by_length ? (int)strlen(a) - (int)strlen(b) : strcmp(a, b);
}

// Lists the names that differ from `name` only in their number; failing that, the shown ones.
static bool refuse_name(const char *chip, const char *noun, const char *name, const NameList *every,
                        const NameList *shown, Error *error) {
    NameList family = {.count = 0};
    for (size_t i = 0; i < every->count; i++) {
        if (same_stem(name, every->names[i])) {
            family.names[family.count++] = every->names[i];
        }
    }
    qsort(family.names, family.count, sizeof family.names[0], compare_names);
    const NameList *listed = family.count > 0 ? &family : shown;
    char list[640] = "none", hint[64] = "";
    if (listed->count > 0) {
        names_list(list, sizeof list, listed->names, listed->count);
    }
    const char *nearest = names_nearest(name, every->names, every->count);
    if (family.count == 0 && nearest != NULL) {
        snprintf(hint, sizeof hint, "; did you mean \"%s\"?", nearest);
    }
    return error_input(error, "%s has no %s \"%.80s\"%s (it has %s)", chip, noun, name, hint, list);
}

static bool in_package(const PinInfo *pin, uint8_t package) {
    return pin->only_package == 0 || pin->only_package == package;
}

bool chip_find_pin(const ChipModel *model, const ChipOptions *options, const char *name, PinId *pin,
                   Error *error) {
    const uint8_t package = options != NULL ? options->package_pins : model->packages[0];
    *pin = chip_pin(model, name);
    if (*pin != PIN_NONE && in_package(&model->pins[*pin], package)) {
        return true;
    }
    NameList every = {.count = 0}, shown = {.count = 0};
    for (size_t i = 0; i < model->pin_count; i++) {
        const PinInfo *info = &model->pins[i];
        if (in_package(info, package)) {
            shown.names[shown.count++] = info->names[0];
            memcpy(&every.names[every.count], info->names, name_count(info) * sizeof(char *));
            every.count += name_count(info);
        }
    }
    qsort(shown.names, shown.count, sizeof shown.names[0], compare_names);
    char chip[80];
    snprintf(chip, sizeof chip, *pin == PIN_NONE ? "%s" : "%s in its %u-pin package", model->name,
             package);
    return refuse_name(chip, "pin", name, &every, &shown, error);
}

const RegisterInfo *chip_register_at(const ChipModel *model, uint32_t address) {
    for (size_t i = 0; i < model->register_count; i++) {
        if (model->registers[i].address == (int64_t)address) {
            return &model->registers[i];
        }
    }
    return NULL;
}

// The datasheets print "HV CON" and "HV_CON" for HVCON.
static void drop_spaces(char *plain, size_t size, const char *name) {
    size_t length = 0;
    for (; *name != '\0' && length + 1 < size; name++) {
        if (*name != ' ' && *name != '_') {
            plain[length++] = *name;
        }
    }
    plain[length] = '\0';
}

const RegisterInfo *chip_register_named(const ChipModel *model, const char *name) {
    for (size_t i = 0; i < model->register_count; i++) {
        if (names_equal(model->registers[i].name, name)) {
            return &model->registers[i];
        }
    }
    return NULL;
}

const RegisterInfo *chip_find_register(const ChipModel *model, const char *name, Error *error) {
    char plain[64];
    drop_spaces(plain, sizeof plain, name);
    NameList known = {.count = 0};
    for (size_t i = 0; i < model->register_count; i++) {
        const RegisterInfo *info = &model->registers[i];
        if (names_equal(name, info->name) || names_equal(plain, info->name)) {
            return info;
        }
        known.names[known.count++] = info->name;
    }
    int64_t address = 0;
    Error no_number;
    if (integer_parse(name, &address, &no_number) && address >= 0 && address <= INT32_MAX) {
        const RegisterInfo *info = chip_register_at(model, (uint32_t)address);
        if (info != NULL) {
            return info;
        }
    }
    refuse_name(model->name, "register", name, &known, &known, error);
    return NULL;
}

PinId chip_numbered_pin(const ChipModel *model, const char *stem, size_t number) {
    char name[32];
    snprintf(name, sizeof name, "%s%zu", stem, number);
    return chip_pin(model, name);
}

const char *chip_numbered_name(Arena *arena, const ChipModel *model, const char *stem, PinId pin) {
    for (size_t i = 0; chip_numbered_pin(model, stem, i) != PIN_NONE; i++) {
        if (chip_numbered_pin(model, stem, i) == pin) {
            return arena_format(arena, "%s%zu", stem, i);
        }
    }
    return model->pins[pin].names[0];
}

PinId chip_pwm_pin(const ChipModel *model, size_t channel) {
    return chip_numbered_pin(model, "DAC", channel);
}

PinId chip_adc_pin(const ChipModel *model, size_t channel) {
    return chip_numbered_pin(model, "AD", channel);
}

DriveState chip_pin_low(const ChipModel *model, const ChipOptions *options, PinId pin) {
    return drive_to_ground(isnan(options->r_on_ohms) ? model->pins[pin].low_ohms
                                                     : options->r_on_ohms);
}

bool chip_pwm_states(const ChipModel *model, const ChipOptions *options, PinId pin, DriveState *low,
                     DriveState *high) {
    for (size_t channel = 0; model->pwm != NULL && channel < model->pwm->channel_count; channel++) {
        if (chip_pwm_pin(model, channel) == pin) {
            const bool push_pull = (model->pwm->push_pull >> channel & 1) != 0;
            *low = chip_pin_low(model, options, pin);
            *high = push_pull ? drive_to_vdd(model->pins[pin].high_ohms) : drive_off();
            return true;
        }
    }
    return false;
}

DriveState chip_adc_state(const ChipModel *model, const ChipOptions *options) {
    return options->adc_pull_up && model->adc != NULL ? drive_to_vdd(model->adc->pull_up_ohms)
                                                      : drive_off();
}
