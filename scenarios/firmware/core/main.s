; A multi-sync monitor's firmware: start-up and the main loop. This file includes all the others.
;
; chip.s is the only part that knows the chip. It provides:
;
;   DAC_COUNT, DAC_MIN      how many PWMs there are, and the lowest value that one may be given
;   H_GATE_US, V_STEP_US    what the sync counters count
;   H_MAX_HZ                the fastest line rate
;   chip_start              sets up pins, converter, sync processor and the 4 ms tick
;   dac_write               A to the PWM numbered X; keeps X and Y
;   status_write            A to the status pins
;   key_sample              the ladder's code in A
;   sync_poll               called each tick; sets carry when it has filled in `reading`
;   COUNTS_LINES            1 if there is sync_lines: the low byte of a field's lines in A, with
;                           carry clear if a later reading must ask again
;   sync_follow, sync_free_run
;   ddc_enable, ddc_tick, and the interrupt handlers, which call ddc.s
;   memory_start, memory_read, memory_write, memory_release
;
; A routine may change A, X and Y unless it says otherwise.

TICK_MS = 4
.define TICKS(milliseconds) ((milliseconds + TICK_MS - 1) / TICK_MS)

; Some hosts ignore a held clock, and no interrupt is quick enough for them. So the DDC handler
; lingers for the next byte, until the main loop has waited this many ticks.
LONGEST_WAIT = TICKS 64

.import __ZP_START__, __ZP_SIZE__, __STACK_START__, __STACK_SIZE__

.zeropage
ticks:  .res 1                  ; ticks that the main loop has yet to handle

.include "variables.inc"
.include "chip.s"
.include "modes.s"
.include "sync.s"
.include "settings.s"
.include "keys.s"
.include "ddc.s"
.include "edid.s"
.include "storage.s"

.code
reset:  sei
        cld
        ldx #<(__STACK_START__ + __STACK_SIZE__ - 1)
        txs
        lda #0                  ; RAM wakes up random; every variable starts as 0
        ldx #<__ZP_SIZE__
@clear: dex
        sta z:<__ZP_START__,x
        bne @clear

        jsr chip_start
        jsr memory_start
        jsr settings_start
        jsr sync_start
        cli
        jsr storage_restore
        sei
        jsr ddc_start
        cli

; The loop waits on RAM alone, which lets the simulator skip to the next interrupt.
idle:   lda ticks
        beq idle
tick:   lda #WDT_KEY            ; here and not in the interrupt, so that a stuck loop is caught
        sta CLRWDT
        jsr sync_tick
        jsr keys_tick
        jsr ddc_tick
        jsr storage_tick
        jsr settings_tick

        ; Ticks missed during a DDC transfer are dropped, since a burst of them would measure
        ; nothing. While the transfer lasts, the backlog stays, and earns this loop one turn a tick.
        lda ticks
        dec ticks
        cmp #LONGEST_WAIT
        bcs idle
        lda #0
        sta ticks
        beq idle

.segment "VECTORS"
        .addr nmi, reset, irq
