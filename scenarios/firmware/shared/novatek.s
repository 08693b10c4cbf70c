; What the Novatek chips have in common: the tick, the status pins, and reading the sync counters.
;
; The chip's layer defines V_OVERFLOW_MS, FIELD_GATE and these routines:
;   v_pin_moved       Z clear if VSYNCI has had an edge since the last call
;   v_overflowed      Z clear if the V counter has overflowed since the last call
;   separator_write   sets the separator and H insertion as `separator` says, and ORs in `gate`
;   ddc1_test         Z clear while the chip is in DDC1
;   ddc1_resume       puts it back there

V_STEP_US = 8
H_MAX_HZ  = 120000
DAC_MIN   = 0
COUNTS_LINES = 1

TIMER_RELOAD  = 256 - TICK_MS
READING_TICKS = TICKS 24        ; a whole field of any mode
; For so many readings after an overflow, the next one may still be on its way.
OVERFLOW_READINGS = V_OVERFLOW_MS / (READING_TICKS * TICK_MS) + 1
QUIET_READINGS    = 2           ; of VSYNCI, before looking for V in HSYNCI
FEWEST_LINES      = 8           ; in the gate; fewer is noise
LINES_TICKS       = TICKS 28    ; two fields from 72 Hz up, the first of which is cut short
REGATE_TICKS      = TICKS 36    ; likewise two of the longest timed gate
LINES_READINGS    = 5           ; for so long a count of lines is trusted

.zeropage
reading_timer:  .res 1
quiet_timer:    .res 1
overflow_timer: .res 1
silent_ticks:   .res 1
separator:      .res 1          ; bit 7: it is on; bit 6: it inserts H pulses
gate:           .res 1          ; FIELD_GATE while the H counter counts the lines of a field
lines:          .res 1          ; the low byte of that count
lines_timer:    .res 1

.code
novatek_start:
        lda #<~STATUS_PINS
        sta PT2DIR
        lda #TIMER_RELOAD
        sta BT
        lda #$02                ; milliseconds, running
        sta BTCON
        lda #READING_TICKS
        sta reading_timer
        lda #QUIET_READINGS
        sta quiet_timer
        jmp separator_write

status_write:
        sta PT2
        rts

; A glitch on SCL ends DDC1. If no host has called a second later, DDC1 starts again.
ddc_tick:
        lda ddc_address
        bne @done
        jsr ddc1_test
        bne @done
        inc silent_ticks
        bne @done
        jmp ddc1_resume
@done:  rts

; Copies a counter that may be latched afresh between its two bytes.
.macro  read_counter low, high, mask, count
        .local @again
@again: lda high
        ldx low
        cmp high
        bne @again
        and #mask
        stx count
        sta count+1
.endmacro

sync_poll:
        dec reading_timer
        beq @due
        clc
        rts
@due:   lda gate
        bne lines_counted
        lda lines_timer
        beq @read
        dec lines_timer
@read:  lda #READING_TICKS
        sta reading_timer
        jsr choose_input
        lda HVCON
        and #HPOLI | VPOLI
        lsr a
        lsr a
        sta reading + Signal::polarity
        read_counter HCNTL, HCNTH, $0F, reading + Signal::h_count
        read_counter VCNTL, VCNTH, V_HIGH_BITS, reading + Signal::v_count
        jsr find_missing
        jsr choose_separator
        sec
        rts

lines_counted:
        lda HCNTL
        sta lines
        lda #LINES_READINGS
        sta lines_timer
        lda #0
        ldx #REGATE_TICKS
set_gate:
        sta gate
        stx reading_timer
        jsr separator_write
        clc
        rts

; Counting lines holds up the readings, so it is done only when asked, and not every time.
sync_lines:
        lda lines_timer
        cmp #2
        bcs @answer
        lda #FIELD_GATE
        ldx #LINES_TICKS
        jsr set_gate
        lda lines_timer
        cmp #1
@answer:
        lda lines
        rts

; Sync is separate for as long as VSYNCI moves; otherwise V may be hidden in HSYNCI.
choose_input:
        jsr v_overflowed
        beq @counting
        lda #OVERFLOW_READINGS + 1
        sta overflow_timer
@counting:
        lda overflow_timer
        beq @pin
        dec overflow_timer
@pin:   jsr v_pin_moved
        beq @quiet
        lda #QUIET_READINGS
        sta quiet_timer
        lda composite
        beq @done
        lda #0
        sta overflow_timer      ; that was the other input's
        beq @switch
@quiet: lda composite
        bne @done
        dec quiet_timer
        bne @done
        lda #$80
@switch:
        sta composite
@done:  rts

; A line that stops at its pulse's level looks like an endless V pulse, and the H pulses inserted
; into that would be counted as real ones. So insertion waits until there is a V.
choose_separator:
        lda composite
        beq @chosen
        ldx missing
        bne @chosen
        ora #$40
@chosen:
        cmp separator
        beq @done
        sta separator
        jmp separator_write
@done:  rts

; The V latch keeps its last count when the pulses stop, so only an overflow shows that they have.
find_missing:
        ldx #0
        lda reading + Signal::h_count + 1
        bne @v
        lda reading + Signal::h_count
        cmp #FEWEST_LINES
        bcs @v
        ldx #H_MISSING
        bit composite           ; both inputs are still
        bmi @no_v
@v:     lda overflow_timer
        beq @done
        bit composite
        bpl @too_slow
@no_v:  inx
        inx
@too_slow:
        lda #$FF
        sta reading + Signal::v_count
        sta reading + Signal::v_count + 1
@done:  stx missing
        rts
