; The layer for the NT6861 and the NT68P61A. main.s lists what it provides.

.include "nt6861.inc"

; The smallest mask, so that the image fits them all. Raise it when the linker runs out of room.
.export __ROM_SIZE__: absolute = $1000

DAC_COUNT     = 14
H_GATE_US     = 8192
V_HIGH_BITS   = $0F
V_OVERFLOW_MS = 33
FIELD_GATE    = HSEL

BUS_PORT = PT1                  ; the settings memory
BUS_SCL  = $20                  ; P15
BUS_SDA  = $10                  ; P14
.macro  bus_pull_low
        eor #$FF
        sta PT1
.endmacro

SYNC_OUTPUTS_ON = <~(ENH | ENV)

.zeropage
sync_bits: .res 1               ; MDCON without MD1_2

.include "novatek.s"
.include "bit_bang.s"
.include "chip_ddc.s"

.code
chip_start:
        lda #ENAD1              ; AD0 and DAC8 to DAC13 on
        sta ENDAC
        lda #0
        sta AD0REG              ; the first conversion
        sta HVCON               ; negative output pulses
        lda #INTD | INTR        ; an address raises INTD as well as INTA
        sta IEX
        jmp novatek_start

dac_write:
        sta DACH0,x
        rts

; Takes the conversion started a tick ago, and starts the next.
key_sample:
        lda AD0REG
        and #$3F
        ldx #0
        stx AD0REG
        rts

sync_follow:
        lda #SYNC_OUTPUTS_ON
        sta SYNCON
        rts

sync_free_run:
        lda #SYNC_OUTPUTS_ON & ~(FRUN | FRFREQ)         ; 41.7 kHz, 61 Hz
        sta SYNCON
        rts

v_pin_moved:
        lda IRQX
        and #INTV
        sta CLRFLG
        rts

v_overflowed:
        lda HVCON
        and #VCNTOV
        sta CLRFLG
        rts

separator_write:
        lda #INSEN | S_C
        bit separator
        bpl @write
        lda #INSEN
        bvc @write
        lda #0
@write: ora gate                ; 0 is the 8.192 ms gate
        sta sync_bits
        php                     ; the chip clears MD1_2 by itself, so be quick
        sei
        lda MDCON
        and #MD1_2
        ora sync_bits
        sta MDCON
        plp
        rts

; For a host that pulled SCL low and then never called.
ddc1_resume:
        lda sync_bits
        ora #MD1_2
        sta MDCON
        rts

; Z is set unless the chip is in DDC1.
ddc1_test:
        lda MDCON
        and #MD1_2
        rts
