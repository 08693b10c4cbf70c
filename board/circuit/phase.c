#include "board/circuit/phase.h"

#define CONFLICT_VOLTS 1e-9

Phase *phase_create(Arena *memory, ModeCache *cache, const Island *island, const Levels *wave_bits,
                    Levels levels) {
    Phase *phase = ARENA_NEW(memory, Phase, 1);
    phase->levels = levels;
    phase->capacitor_count = island->capacitor_count;
    phase->states = ARENA_NEW(memory, const DriveState *, island->branch_count);
    phase->rest = ARENA_NEW(memory, double, island->node_count + 1 + island->capacitor_count);
    phase->capacitor_rest = phase->rest + island->node_count + 1;
    double ohms[ISLAND_MAX_PARTS];
    for (size_t i = 0; i < island->branch_count; i++) {
        const Drive *drive = &island->branches[i].drive;
        phase->states[i] = (levels & wave_bits[i]) != 0 ? &drive->high : &drive->low;
        ohms[i] = phase->states[i]->ohms;
    }
    phase->modes = mode_cache_get(cache, island, ohms);
    phase_update(phase, island);
    return phase;
}

void phase_update(Phase *phase, const Island *island) {
    double *const *gains = phase->modes->gains;
    for (size_t node = 0; node < island->node_count; node++) {
        phase->rest[node] = gains[island->branch_count][node] * island->vdd_volts;
    }
    for (size_t i = 0; i < island->branch_count; i++) {
        const double volts = island_source_volts(island, phase->states[i]);
        for (size_t node = 0; gains[i] != NULL && node < island->node_count; node++) {
            phase->rest[node] += gains[i][node] * volts;
        }
    }
    for (size_t c = 0; c < island->capacitor_count; c++) {
        const Capacitor *capacitor = &island->capacitors[c];
        phase->capacitor_rest[c] =
            phase->rest[capacitor->a] - phase->rest[capacitor->b] - capacitor->rail_volts;
    }
}

const Branch *phase_conflict(const Phase *phase, const Island *island, double *volts) {
    for (size_t i = 0; i < phase->modes->loop_count; i++) {
        const uint32_t index = phase->modes->loops[i];
        const Branch *branch = &island->branches[index];
        *volts = fabs(phase->rest[branch->a] - phase->rest[branch->b] -
                      island_source_volts(island, phase->states[index]));
        if (*volts > CONFLICT_VOLTS) {
            return branch;
        }
    }
    return NULL;
}

void phase_excitation(const Phase *phase, const double *state, double *amounts) {
    const size_t capacitors = phase->capacitor_count;
    for (size_t k = 0; k < phase->modes->count; k++) {
        const double *charges = phase->modes->charges + k * capacitors;
        double sum = 0;
        for (size_t c = 0; c < capacitors; c++) {
            sum += charges[c] * (state[c] - state[capacitors] * phase->capacitor_rest[c]);
        }
        amounts[k] = sum;
    }
}

void phase_losses(const Phase *phase, double seconds, double *losses) {
    for (size_t k = 0; k < phase->modes->count; k++) {
        const double exponent = phase->modes->rates[k] * seconds;
        losses[k] = exponent > 40 ? 1 : exponent * decay_mean(exponent);
    }
}

void phase_step(const Phase *phase, const double *losses, const double *state, double *change) {
    const Modes *modes = phase->modes;
    const size_t capacitors = phase->capacitor_count;
    double amounts[ISLAND_MAX_CAPACITORS];
    phase_excitation(phase, state, amounts);
    // With fewer modes than capacitors, some are tied together and share their charge at once.
    const bool shares = modes->count < capacitors;
    for (size_t c = 0; c < capacitors; c++) {
        double gain = shares ? state[capacitors] * phase->capacitor_rest[c] - state[c] : 0;
        for (size_t k = 0; k < modes->count; k++) {
            gain += modes->capacitor_shapes[k * capacitors + c] * amounts[k] * (shares - losses[k]);
        }
        change[c] = flush_tiny(change[c] + gain);
    }
}
