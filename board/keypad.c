#include "board/keypad.h"

#include "waveforms/base/random.h"

// After this many time constants, what is left of a step is far below one ADC step.
static const double SETTLING_TIME_CONSTANTS = 10;

typedef struct {
    ElementId contact;
    Random random;
    bool held, closed;
    Picoseconds release_at, at_rest_from, next_chatter;
} Key;

typedef struct {
    const Ladder *ladder;
    Key *keys;
    Picoseconds settled_from;
} KeyGroup;

struct Keypad {
    Circuit *circuit;
    KeyGroup *groups;
    size_t group_count;
    Picoseconds deadline;
};

static Picoseconds settling_time(const Ladder *ladder) {
    const double seconds =
        ladder->farads > 0 ? SETTLING_TIME_CONSTANTS * ladder->pull_ohms * ladder->farads : 0;
    return time_min(time_from_seconds(seconds), TIME_LIMIT);
}

Keypad *keypad_create(Arena *arena, const AnalogNetlist *analog, Circuit *circuit, uint64_t seed) {
    const AnalogBoard *board = analog->board;
    Keypad *keypad = ARENA_NEW(arena, Keypad, 1);
    *keypad = (Keypad){circuit, ARENA_NEW(arena, KeyGroup, board->ladder_count),
                       board->ladder_count, TIME_NEVER};
    for (size_t i = 0; i < board->ladder_count; i++) {
        const Ladder *ladder = &board->ladders[i];
        Key *keys = ARENA_NEW(arena, Key, ladder->key_count);
        keypad->groups[i] = (KeyGroup){ladder, keys, settling_time(ladder)};
        for (size_t k = 0; k < ladder->key_count; k++) {
            const ElementId contact = analog->key_switches[i][k];
            keys[k] = (Key){.contact = contact,
                            .random = random_stream(seed, analog->netlist.elements[contact].name),
                            .release_at = TIME_NEVER,
                            .next_chatter = TIME_NEVER};
        }
    }
    return keypad;
}

static void move_contact(Keypad *keypad, const Ladder *ladder, Key *key, Picoseconds now,
                         bool closed) {
    key->closed = closed;
    circuit_set_value(keypad->circuit, key->contact, now,
                      closed ? ladder->contact_ohms : ladder->leakage_ohms);
    key->next_chatter = TIME_NEVER;
    if (now < key->at_rest_from) {
        const Picoseconds pause =
            ladder->bounce / 20 + 1 +
            (Picoseconds)random_below(&key->random, (uint64_t)ladder->bounce / 5 + 1);
        key->next_chatter = time_min(now + pause, key->at_rest_from);
    }
}

static void move_finger(Keypad *keypad, KeyGroup *group, Key *key, Picoseconds now, bool held) {
    key->held = held;
    key->at_rest_from = now + group->ladder->bounce;
    group->settled_from = key->at_rest_from + settling_time(group->ladder);
    move_contact(keypad, group->ladder, key, now, held);
}

void keypad_press(Keypad *keypad, size_t ladder, size_t key_index, Picoseconds now,
                  Picoseconds length) {
    KeyGroup *group = &keypad->groups[ladder];
    Key *key = &group->keys[key_index];
    key->release_at = key->held ? time_max(key->release_at, now + length) : now + length;
    if (!key->held) {
        move_finger(keypad, group, key, now, true);
    }
    keypad->deadline = time_min(keypad->deadline, time_min(key->release_at, key->next_chatter));
}

Picoseconds keypad_deadline(const Keypad *keypad) {
    return keypad->deadline;
}

void keypad_wake(Keypad *keypad, Picoseconds now) {
    keypad->deadline = TIME_NEVER;
    for (size_t i = 0; i < keypad->group_count; i++) {
        KeyGroup *group = &keypad->groups[i];
        for (Key *key = group->keys; key < group->keys + group->ladder->key_count; key++) {
            if (key->release_at <= now) {
                key->release_at = TIME_NEVER;
                move_finger(keypad, group, key, now, false);
            } else if (key->next_chatter <= now) {
                move_contact(keypad, group->ladder, key, now,
                             now < key->at_rest_from ? !key->closed : key->held);
            }
            keypad->deadline =
                time_min(keypad->deadline, time_min(key->release_at, key->next_chatter));
        }
    }
}

AnalogSource keypad_source(const Keypad *keypad, PinId pin, Picoseconds since) {
    bool present = false, held = false, moving = false;
    for (size_t i = 0; i < keypad->group_count; i++) {
        const KeyGroup *group = &keypad->groups[i];
        if (group->ladder->pin != pin) {
            continue;
        }
        present = true;
        moving |= since < group->settled_from;
        for (size_t k = 0; k < group->ladder->key_count; k++) {
            held |= group->keys[k].held;
        }
    }
    if (!present) {
        return ANALOG_WIRED;
    }
    return held && !moving ? ANALOG_KEY_HELD : ANALOG_KEY_PASSING;
}
