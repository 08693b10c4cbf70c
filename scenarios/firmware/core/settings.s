; The PWMs. Each gets the mode's preset plus the user's knob, less $80, so that an adjustment holds
; in every mode and no preset can undo it. Brightness and contrast have $80 for a preset, which
; makes their knobs the register values themselves.

BRIGHTNESS = 0
CONTRAST   = 1
KNOB_STEP  = 4

.zeropage
selected:      .res 1           ; the setting that the keys adjust
knobs_changed: .res 1           ; set by anyone who writes a knob

.code
settings_start:
        jsr knobs_centre
        jsr modes_select_preset
        jmp settings_write

knobs_centre:
        lda #$80
        ldx #.sizeof(knobs) - 1
@centre:
        sta knobs,x
        dex
        bpl @centre
        rts

settings_tick:
        lda knobs_changed
        bne @changed
        rts
@changed:
        lda #0
        sta knobs_changed
        jsr storage_save_soon
        ; and on into settings_write

settings_write:
        ldx #DAC_COUNT - 1
@next:  txa
        tay
        lda knobs,x
        clc
        adc (preset),y          ; nine bits, $80 too high
        eor #$80
        bcs @high
        bpl @floor
        lda #0
        beq @floor
@high:  bmi @write
        lda #$FF
@floor: jsr at_least_dac_min
@write: jsr dac_write
        dex
        bpl @next
        rts

at_least_dac_min:
        cmp #DAC_MIN
        bcs @done
        lda #DAC_MIN
@done:  rts

settings_next:
        ldx selected
        inx
        cpx #DAC_COUNT
        bcc @store
        ldx #BRIGHTNESS
@store: stx selected
        rts

settings_down:
        ldx selected
        lda knobs,x
        sec
        sbc #KNOB_STEP
        bcs knob_write
        lda #0
        beq knob_write

settings_up:
        ldx selected
        lda knobs,x
        clc
        adc #KNOB_STEP
        bcc knob_write
        lda #$FF

; Sets knob X to A, and leaves in A what it took. Keeps X and Y. Safe in an interrupt.
knob_write:
        jsr at_least_dac_min
        sta knobs,x
        inc knobs_changed
        rts
