#include "mcu/chips/nt6616.h"

#include "mcu/cpu/nt6610.h"
#include "mcu/peripherals/lcd_driver.h"
#include "mcu/peripherals/port.h"
#include "mcu/peripherals/psg.h"
#include "mcu/peripherals/reload_timer.h"

enum { PORT_WIDTH = 4, DIGIT = 0xF, WARM_UP_CYCLES = 32 / NT6610_TICKS_PER_CYCLE };
enum { TIMER_MODE = 7, NOISE_MODE = 8, VDE = 4, COMSE = 8 };

typedef struct {
    const char *name, *load_names;
    uint8_t flag;
    const Oscillator *source;
    ReloadTimer counter;
    uint8_t loaded_digits; // a bit for each that has been written
    Picoseconds deadline;  // its next overflow, unless its flag is up already
} Timer;

typedef struct {
    Chip chip;
    Die die;
    Nt6610 *core;
    const uint8_t *cells;
    Oscillator oscillator, crystal;
    Timer timer0, base_timer;
    Port port_a, port_b;
    EdgeInput port_b_inputs[PORT_WIDTH], reset_input;
    Psg psg;
    LcdDriver lcd;
    Picoseconds warm_at;    // when the warm-up ends
    Picoseconds input_edge; // the next on port B or RESET
    Picoseconds deadline;
} Nt6616;

// --- Timers

static void catch_up_timer(const Nt6616 *self, Timer *timer) {
    reload_timer_catch_up(&timer->counter, oscillator_tick(timer->source, self->die.done));
}

static void plan_timer(const Nt6616 *self, Timer *timer) {
    catch_up_timer(self, timer);
    timer->deadline =
        (self->cells[NT6610_CELL_IRQ] & timer->flag) != 0
            ? TIME_NEVER
            : oscillator_time(timer->source, reload_timer_overflow_tick(&timer->counter));
}

static void set_timer_step(const Nt6616 *self, Timer *timer, int64_t step_ticks) {
    reload_timer_set_step(&timer->counter, oscillator_tick(timer->source, self->die.done),
                          step_ticks);
    plan_timer(self, timer);
}

static void set_timer0_mode(Nt6616 *self) {
    static const int SHIFTS[] = {11, 9, 7, 5, 3, 2, 1, 0};
    catch_up_timer(self, &self->timer0);
    set_timer_step(self, &self->timer0,
                   (int64_t)NT6610_TICKS_PER_CYCLE << SHIFTS[self->cells[NT6616_TM0]]);
}

// Mode 1 overflows at 0.5 Hz, and each further mode twice as often.
static void set_base_timer_mode(Nt6616 *self) {
    const unsigned mode = self->cells[NT6616_BTM] & TIMER_MODE;
    catch_up_timer(self, &self->base_timer);
    if (self->crystal.running != (mode != 0)) {
        self->crystal = (Oscillator){.clock = {self->die.now, CRYSTAL_HZ}, .running = mode != 0};
    }
    set_timer_step(self, &self->base_timer, mode != 0 ? 512 >> mode : 0);
    lcd_describe(&self->lcd);
}

// The high digit also sets the counter.
static void load_timer(const Nt6616 *self, Timer *timer, uint32_t address) {
    const unsigned is_high = address & 1;
    const uint8_t *digits = &self->cells[address - is_high];
    catch_up_timer(self, timer);
    timer->counter.load = (uint8_t)(digits[1] << 4 | digits[0]);
    timer->counter.count = is_high ? timer->counter.load : timer->counter.count;
    timer->loaded_digits |= (uint8_t)(1 << is_high);
    plan_timer(self, timer);
}

static uint8_t read_timer(const Nt6616 *self, Timer *timer, uint32_t address) {
    catch_up_timer(self, timer);
    return timer->counter.count >> (address & 1) * 4 & DIGIT;
}

static void wake_timer(Nt6616 *self, Timer *timer) {
    if (timer->deadline > self->die.now) {
        return;
    }
    timer->deadline = TIME_NEVER;
    nt6610_request(self->core, timer->flag, self->die.now);
    if (timer->loaded_digits != 3 && (self->cells[NT6610_CELL_IE] & timer->flag) != 0) {
        findings_raise(self->die.setup.findings, FINDING_UNINITIALISED_RAM,
                       NT6616_ROM_WORDS + timer->flag, self->die.now,
                       "%s interrupts before %s have both been written; they are undefined after "
                       "a reset, and so is its period",
                       timer->name, timer->load_names);
    }
}

// --- Registers

static void set_sound(Nt6616 *self) {
    const uint8_t *cells = self->cells;
    const unsigned first = (cells[NT6616_C1H] & ~(unsigned)NOISE_MODE) << 4 | cells[NT6616_C1L];
    const unsigned top = (cells[NT6616_C2H] & ~(unsigned)NOISE_MODE) << 4 | cells[NT6616_C2MH];
    const unsigned whole = top << 8 | (unsigned)cells[NT6616_C2ML] << 4 | cells[NT6616_C2L];
    const bool second_is_noise = (cells[NT6616_C2H] & NOISE_MODE) != 0;
    psg_set_channel(&self->psg, 0,
                    (PsgSettings){.enabled = (cells[NT6616_PSG] & 1) != 0,
                                  .noise = (cells[NT6616_C1H] & NOISE_MODE) != 0,
                                  .noise_bits = 7,
                                  .value = (uint16_t)first,
                                  .prescaler = cells[NT6616_P1]});
    psg_set_channel(&self->psg, 1,
                    (PsgSettings){.enabled = (cells[NT6616_PSG] & 2) != 0,
                                  .noise = second_is_noise,
                                  .noise_bits = 15,
                                  .value = (uint16_t)(second_is_noise ? whole : top),
                                  .prescaler = cells[NT6616_P2]});
    self->psg.volume = cells[NT6616_PSG] >> 2;
    psg_describe(&self->psg);
}

static void set_lcd(Nt6616 *self) {
    const uint8_t mode = self->cells[NT6616_LCDMODE];
    self->lcd.settings = (LcdSettings){.off = self->cells[NT6616_LCDOFF] != 0,
                                       .sixteen_commons = (mode & COMSE) != 0,
                                       .pump = (mode & VDE) != 0,
                                       .bias_current = mode & 3};
    lcd_describe(&self->lcd);
}

static void follow_write(Nt6616 *self, uint32_t address) {
    if (address == NT6610_CELL_IRQ) {
        nt6610_request(self->core, self->cells[address], self->die.now);
        plan_timer(self, &self->timer0);
        plan_timer(self, &self->base_timer);
    } else if (address == NT6616_TM0) {
        set_timer0_mode(self);
    } else if (address == NT6616_BTM) {
        set_base_timer_mode(self);
    } else if (address >= NT6616_TL && address <= NT6616_BTH) {
        load_timer(self, address <= NT6616_TH ? &self->timer0 : &self->base_timer, address);
    } else if (address == NT6616_PORTA) {
        port_drive(&self->port_a, &self->die, self->cells[address], DIGIT);
    } else if (address == NT6616_PORTB) {
        port_pull_zeros(&self->port_b, &self->die, self->cells[address]);
    } else if (address >= NT6616_C1L && address <= NT6616_P2) {
        set_sound(self);
    } else if (address == NT6616_LCDOFF || address == NT6616_LCDMODE || address >= NT6616_LCD_RAM) {
        set_lcd(self);
    }
}

static uint8_t read_register(Nt6616 *self, uint32_t address) {
    switch (address) {
    case NT6616_TL:
    case NT6616_TH:
        return read_timer(self, &self->timer0, address);
    case NT6616_BTL:
    case NT6616_BTH:
        return read_timer(self, &self->base_timer, address);
    case NT6616_PORTB:
        return port_read(&self->port_b, &self->die, DIGIT);
    case NT6616_OP:
        return self->die.setup.options.bonding;
    default:
        return self->cells[address];
    }
}

// --- Reset, sleep and inputs

static void reset(Nt6616 *self) {
    nt6610_reset(self->core);
    die_reset(&self->die);
    self->oscillator = (Oscillator){.clock = {.hz = self->die.setup.options.clock_hz}};
    self->warm_at = TIME_NEVER;
    self->timer0 =
        (Timer){.name = "Timer0", .load_names = "TL and TH", NT6610_IRQ_TIMER0, &self->oscillator};
    self->base_timer = (Timer){.name = "the base timer",
                               .load_names = "BTL and BTH",
                               NT6610_IRQ_BASE_TIMER,
                               &self->crystal};
    self->port_a = (Port){.first = NT6616_PA0, .width = PORT_WIDTH};
    self->port_b = (Port){.first = NT6616_PB0, .width = PORT_WIDTH};
    port_drive(&self->port_a, &self->die, 0, DIGIT);
    set_timer0_mode(self);
    set_base_timer_mode(self);
    psg_reset(&self->psg);
    set_sound(self);
    set_lcd(self);
}

static bool is_asleep(const Nt6616 *self) {
    const Nt6610Mode mode = nt6610_mode(self->core);
    return mode == NT6610_IN_RESET || mode == NT6610_STOPPED;
}

static bool has_cause_to_wake(const Nt6616 *self) {
    return nt6610_mode(self->core) == NT6610_IN_RESET
               ? self->reset_input.level
               : (self->cells[NT6610_CELL_IE] & self->cells[NT6610_CELL_IRQ] &
                  (NT6610_IRQ_BASE_TIMER | NT6610_IRQ_PORT)) != 0;
}

// The oscillator runs whenever the core is neither in reset nor in STOP.
static void follow_core(Nt6616 *self) {
    const Picoseconds now = self->die.now;
    if (is_asleep(self) == self->oscillator.running) {
        if (self->oscillator.running) {
            oscillator_stop(&self->oscillator, now);
        } else {
            oscillator_start(&self->oscillator,
                             nt6610_cycle_from(self->core, now) * NT6610_TICKS_PER_CYCLE);
        }
        self->warm_at = TIME_NEVER;
        plan_timer(self, &self->timer0);
        psg_describe(&self->psg);
    }
    if (is_asleep(self) && self->warm_at == TIME_NEVER && has_cause_to_wake(self)) {
        const int64_t cycle = nt6610_cycle_from(self->core, now) + WARM_UP_CYCLES;
        self->warm_at = clock_time(self->oscillator.clock, cycle * NT6610_TICKS_PER_CYCLE);
    }
}

static void follow_reset_pin(Nt6616 *self, bool is_edge) {
    if (self->reset_input.level) {
        return;
    }
    if (is_edge) {
        const ChipWiring *wiring = &self->die.setup.wiring;
        wiring->reset(wiring->board, RESET_PIN, self->die.now);
    }
    reset(self);
}

// A pin that the chip pulls low itself asks for no interrupt.
static void follow_port_edge(Nt6616 *self, unsigned bit) {
    if (!self->port_b_inputs[bit].level && (self->cells[NT6616_PORTB] >> bit & 1) != 0 &&
        self->reset_input.level) {
        nt6610_request(self->core, NT6610_IRQ_PORT, self->die.now);
    }
}

static void plan_inputs(Nt6616 *self) {
    self->input_edge = self->reset_input.deadline;
    for (unsigned bit = 0; bit < PORT_WIDTH; bit++) {
        self->input_edge = time_min(self->input_edge, self->port_b_inputs[bit].deadline);
    }
}

static void wake_inputs(Nt6616 *self) {
    if (edge_input_wake(&self->reset_input, self->die.now)) {
        follow_reset_pin(self, true);
    }
    for (unsigned bit = 0; bit < PORT_WIDTH; bit++) {
        if (edge_input_wake(&self->port_b_inputs[bit], self->die.now)) {
            follow_port_edge(self, bit);
        }
    }
    plan_inputs(self);
}

// --- Running

// Ends every change: tells the board, and finds the next deadline.
static void settle(Nt6616 *self) {
    follow_core(self);
    const Picoseconds timers = time_min(self->timer0.deadline, self->base_timer.deadline);
    const Picoseconds outputs = time_min(self->psg.deadline, self->lcd.deadline);
    self->deadline = time_min(time_min(timers, outputs), time_min(self->warm_at, self->input_edge));
    die_flush(&self->die);
}

static void wake_those_due(Nt6616 *self) {
    const Picoseconds now = self->die.done = self->die.now;
    if (self->input_edge <= now) {
        wake_inputs(self);
    }
    if (self->warm_at <= now) {
        nt6610_resume(self->core);
    }
    wake_timer(self, &self->timer0);
    wake_timer(self, &self->base_timer);
    if (self->psg.deadline <= now) {
        psg_describe(&self->psg);
    }
    if (self->lcd.deadline <= now) {
        lcd_describe(&self->lcd);
    }
    settle(self);
}

static Picoseconds run(Chip *chip, Picoseconds until) {
    Nt6616 *self = (Nt6616 *)chip;
    Die *die = &self->die;
    die->board_must_act = false;
    while (die->now < until && !die->board_must_act && !nt6610_take_pause(self->core)) {
        if (self->deadline <= die->now) {
            wake_those_due(self);
            continue;
        }
        die->now = nt6610_run(self->core, time_min(until, self->deadline));
        die->done = time_max(die->done, die->now - 1);
        if (is_asleep(self) && self->oscillator.running) {
            die->done = die->now; // a STOP at this very time
            settle(self);
        }
    }
    return die->now;
}

static uint8_t bus_read(void *chip, uint32_t address, Picoseconds at) {
    Nt6616 *self = chip;
    self->die.now = self->die.done = at;
    return read_register(self, address);
}

static void bus_wrote(void *chip, uint32_t address, Picoseconds at) {
    Nt6616 *self = chip;
    self->die.now = self->die.done = at;
    follow_write(self, address);
    settle(self);
    nt6610_stop_at(self->core, self->die.board_must_act ? at : self->deadline);
}

static void input(Chip *chip, PinId pin, const LogicWave *wave) {
    Nt6616 *self = (Nt6616 *)chip;
    const Picoseconds now = self->die.now;
    self->die.pins[pin].input = edge_input_make(wave, now);
    if (pin == NT6616_RESET) {
        follow_reset_pin(self, edge_input_set(&self->reset_input, wave, now));
    } else if (edge_input_set(&self->port_b_inputs[pin - NT6616_PB0], wave, now)) {
        follow_port_edge(self, (unsigned)(pin - NT6616_PB0));
    }
    plan_inputs(self);
    settle(self);
}

static void supply(Chip *chip, double vdd_volts) {
    Die *die = &((Nt6616 *)chip)->die;
    die->vdd_volts = vdd_volts;
    die_check_supply(die, chip->model->vdd_max_volts);
}

static void write(Chip *chip, uint32_t given, uint8_t value) {
    Nt6616 *self = (Nt6616 *)chip;
    const uint32_t address = nt6610_home(self->core, given);
    if ((self->reset_input.level || address >= NT6610_FIRST_RAM) &&
        nt6610_store(self->core, address, value)) {
        follow_write(self, address);
        settle(self);
    }
}

static void poke(Chip *chip, uint32_t address, uint8_t value) {
    if (address >= NT6610_FIRST_RAM) {
        write(chip, address, value);
    }
}

static uint8_t peek(Chip *chip, uint32_t given) {
    Nt6616 *self = (Nt6616 *)chip;
    const uint32_t address = nt6610_home(self->core, given);
    if (address < NT6610_FIRST_RAM) {
        const RegisterInfo *info = chip_register_at(chip->model, address);
        return info != NULL && info->readable && address != NT6610_CELL_INX
                   ? read_register(self, address)
                   : DIGIT;
    }
    const bool is_ram = address < NT6616_RAM_END ||
                        (address >= NT6616_LCD_RAM && address < NT6616_LCD_RAM + LCD_RAM_CELLS);
    return is_ram ? self->cells[address] : DIGIT;
}

static uint32_t peek_register(Chip *chip, const RegisterInfo *info) {
    return peek(chip, (uint32_t)info->address);
}

static uint8_t written(Chip *chip, const RegisterInfo *info) {
    const Nt6616 *self = (const Nt6616 *)chip;
    return self->cells[nt6610_home(self->core, (uint32_t)info->address)];
}

static CpuState cpu_state(const Chip *chip) {
    return nt6610_state(((const Nt6616 *)chip)->core);
}

static void set_cpu_state(Chip *chip, const CpuState *state) {
    Nt6616 *self = (Nt6616 *)chip;
    if (self->reset_input.level) {
        nt6610_set_state(self->core, state);
        settle(self);
    }
}

static void observe(Chip *chip, const CpuObserver *observer) {
    nt6610_observe(((Nt6616 *)chip)->core, observer);
}

static void want_pin(Chip *chip, PinId pin) {
    Nt6616 *self = (Nt6616 *)chip;
    if (pin == NT6616_AOUT || pin == NT6616_AOUTN) {
        self->psg.wanted[pin - NT6616_AOUT] = true;
        psg_describe(&self->psg);
    } else if (pin >= NT6616_VPP) {
        self->lcd.wanted |= UINT64_C(1) << (pin - NT6616_VPP);
        nt6610_watch(self->core, NT6616_LCD_RAM, NT6616_LCD_RAM + LCD_RAM_CELLS);
        lcd_describe(&self->lcd);
    }
    settle(self);
}

static PanelImage panel_image(const Chip *chip) {
    return lcd_image(&((const Nt6616 *)chip)->lcd);
}

static Chip *create(Arena *arena, const ChipModel *model, const ChipSetup *setup) {
    Nt6616 *self = ARENA_NEW(arena, Nt6616, 1);
    Die *die = &self->die;
    self->chip.model = model;
    self->core = nt6610_create(arena, model, setup, (Nt6610Bus){self, bus_read, bus_wrote});
    self->cells = nt6610_cells(self->core);
    nt6610_add_ram(self->core, NT6610_FIRST_RAM, NT6616_RAM_END);
    nt6610_add_ram(self->core, NT6616_LCD_RAM, NT6616_LCD_RAM + LCD_RAM_CELLS);
    die_power_on(die, model, setup);
    self->psg = (Psg){.die = die, &self->oscillator, {NT6616_AOUT, NT6616_AOUTN}};
    self->lcd = (LcdDriver){.die = die, &self->crystal, &self->cells[NT6616_LCD_RAM], NT6616_VPP};
    self->reset_input = die->pins[NT6616_RESET].input;
    for (unsigned bit = 0; bit < PORT_WIDTH; bit++) {
        self->port_b_inputs[bit] = die->pins[NT6616_PB0 + bit].input;
    }
    plan_inputs(self);
    reset(self);
    supply(&self->chip, setup->vdd_volts);
    settle(self);
    return &self->chip;
}

const ChipOps NT6616_OPS = {
    .create = create,
    .run = run,
    .input = input,
    .supply = supply,
    .write = write,
    .peek = peek,
    .peek_register = peek_register,
    .written = written,
    .cpu_state = cpu_state,
    .set_cpu_state = set_cpu_state,
    .poke = poke,
    .observe = observe,
    .want_pin = want_pin,
    .panel_image = panel_image,
};
