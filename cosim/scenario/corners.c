// A mask is a vector over GF(2). Parts whose masks are linearly independent meet in every
// combination of high and low. All masks differ and have an odd number of bits, so that holds for
// any three parts too, and no part's effect can pass for that of one or two others.
#include "cosim/scenario/corners.h"

#include "waveforms/base/random.h"

enum { ATTEMPTS = 200 }; // for a mask that no other part has

typedef struct {
    uint32_t by_top_bit[CORNER_BITS];
    unsigned rank;
} Basis;

typedef struct {
    unsigned bits;
    Random random;
    bool taken[CORNER_LIMIT];
} Chooser;

// False where the mask is a combination of those already there.
static bool basis_add(Basis *basis, uint32_t mask) {
    for (int bit = CORNER_BITS - 1; bit >= 0; bit--) {
        if ((mask >> bit & 1) != 0 && basis->by_top_bit[bit] == 0) {
            basis->by_top_bit[bit] = mask;
            basis->rank++;
            return true;
        }
        mask ^= (mask >> bit & 1) != 0 ? basis->by_top_bit[bit] : 0;
    }
    return false;
}

static uint32_t next_mask(Chooser *chooser, Basis *basis) {
    for (int attempt = 0;; attempt++) {
        uint32_t mask = (uint32_t)random_below(&chooser->random, 1u << chooser->bits);
        mask ^= !__builtin_parity(mask);
        if ((!chooser->taken[mask] || attempt >= ATTEMPTS) &&
            (basis->rank == chooser->bits || basis_add(basis, mask))) {
            chooser->taken[mask] = true;
            return mask;
        }
    }
}

static void choose_for_circuit(PartList *list, const uint32_t *circuits, uint32_t circuit,
                               Chooser *chooser, Basis *basis) {
    for (size_t i = 0; i < list->count; i++) {
        if (circuits[i] == circuit) {
            list->parts[i].corner_mask = next_mask(chooser, basis);
        }
    }
}

// The parts of the largest circuit and the shared ones.
static size_t bits_needed(const uint32_t *circuits, size_t count) {
    size_t shared = 0, largest = 0;
    for (size_t i = 0; i < count; i++) {
        size_t size = 0;
        for (size_t other = i; other < count && circuits[i] != CIRCUIT_SHARED; other++) {
            size += circuits[other] == circuits[i];
        }
        shared += circuits[i] == CIRCUIT_SHARED;
        largest = size > largest ? size : largest;
    }
    return shared + largest;
}

void corners_choose(PartList *list, const uint32_t *circuits) {
    if (list->count <= CORNER_BITS) {
        list->coverage = CORNERS_ALL;
        list->corner_count = 1u << list->count;
        for (size_t i = 0; i < list->count; i++) {
            list->parts[i].corner_mask = 1u << i;
        }
        return;
    }
    const size_t needed = bits_needed(circuits, list->count);
    Chooser chooser = {.bits = 1, .random = random_stream(0, "corners")};
    while (chooser.bits < CORNER_BITS &&
           (chooser.bits < needed || (size_t)1 << chooser.bits < 4 * list->count)) {
        chooser.bits++;
    }
    list->coverage = needed <= CORNER_BITS ? CORNERS_EACH_CIRCUIT : CORNERS_SOME;
    list->corner_count = 1u << chooser.bits;
    Basis shared = {.rank = 0};
    choose_for_circuit(list, circuits, CIRCUIT_SHARED, &chooser, &shared);
    for (size_t i = 0; i < list->count; i++) {
        if (list->parts[i].corner_mask == 0) {
            Basis basis = shared;
            choose_for_circuit(list, circuits, circuits[i], &chooser, &basis);
        }
    }
}
