#include "board/reset_button.h"

// Not 0, so that pressing it against an ideal `drive` is no conflict.
static const double CONTACT_OHMS = 1;

static void release(Part *button, Picoseconds now) {
    (void)now;
    button->terminals[0].drive = drive_steady(drive_off());
    button->deadline = TIME_NEVER;
}

Part *reset_button_create(Arena *arena) {
    Part *button = ARENA_NEW(arena, Part, 1);
    *button = (Part){.name = "reset button",
                     .terminals = ARENA_NEW(arena, Terminal, 1),
                     .terminal_count = 1,
                     .wake = release};
    button->terminals[0].pin = "RESET";
    release(button, 0);
    return button;
}

void reset_button_press(Part *button, Picoseconds now, Picoseconds length) {
    const Picoseconds held_until = button->deadline == TIME_NEVER ? now : button->deadline;
    button->deadline = time_max(held_until, now + length);
    button->terminals[0].drive = drive_steady(drive_to_ground(CONTACT_OHMS));
}
