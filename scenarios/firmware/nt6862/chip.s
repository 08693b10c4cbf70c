; The layer for the NT6862. main.s lists what it provides.

.include "nt6862.inc"

; The smallest mask, so that the image fits them all. Raise it when the linker runs out of room.
.export __ROM_SIZE__: absolute = $4000

DAC_COUNT     = 13
H_GATE_US     = 16384
V_HIGH_BITS   = $3F
V_OVERFLOW_MS = 131
FIELD_GATE    = ENHSEL

FIRST_AFTER_HOLE = 7            ; DACH7 is two addresses after DACH6

.include "novatek.s"
.include "chip_ddc.s"
.include "chip_memory.s"

.code
chip_start:
        lda #0
        sta ENDAC               ; DAC7 to DAC12 on
        sta HVCON               ; both outputs on, with negative pulses
        lda #INTMR
        sta IEIRQ2
        jsr key_convert
        jmp novatek_start

dac_write:
        cpx #FIRST_AFTER_HOLE
        bcs @upper
        sta DACH0,x
        rts
@upper: sta DACH0+1,x
        rts

; Takes the conversion started a tick ago, and starts the next.
key_sample:
        lda AD0REG
        and #$3F
key_convert:
        ldx #<~(CSTA | ENADC0)
        stx ENADC
        rts

sync_follow:
        lda #$FF
        sta FREECON
        rts

sync_free_run:
        lda #<~(FREQ2 | FREQ1 | FREQ0)                  ; 31.2 kHz, 61 Hz
        sta FREECON
        rts

v_pin_moved:
        lda IRQ2
        and #INTV
        sta IRQ2
        rts

v_overflowed:
        lda VCNTH
        and #VCNTOV
        sta VCNTH
        rts

separator_write:
        lda #INSEN | S_C
        bit separator
        bpl @write
        lda #INSEN
        bvc @write
        lda #0
@write: ora gate                ; 0 is the 16.384 ms gate
        sta SYNCON
        rts
