; The layer for the WT6018. main.s lists what it provides.

.include "wt6018.inc"

DAC_COUNT = 14
DAC_MIN   = 1                   ; 0 makes the output unstable
H_GATE_US = 8192
V_STEP_US = 32
H_MAX_HZ  = 124800
COUNTS_LINES = 0

FEWEST_LINES = 8                ; in the gate; fewer is noise

BUS_PORT = PB                   ; the settings memory
BUS_SCL  = $20                  ; PB5
BUS_SDA  = $10                  ; PB4
.macro  bus_pull_low
        sta PBOE                ; the latch holds 0, so an output pulls low
.endmacro

.include "bit_bang.s"
.include "chip_ddc.s"

.code
chip_start:
        lda #$FF                ; HSO, VSO and DA8 to DA13 on
        sta PAEN
        lda #STATUS_PINS
        sta PCOE
        lda #$80
        sta PB
        lda #ENAD0              ; it then converts by itself
        sta ADCEN
        lda #TICK_MS
        sta TIMER
        lda #IEN_T
        sta INTEN
        lda #0                  ; separate sync, negative output pulses
        sta SYNCON
        rts

dac_write:
        sta DACH0,x
        rts

status_write:
        sta PC
        rts

key_sample:
        lda ADCDAT
        and #$0F
        rts

sync_follow:
        lda #0
        sta FREECON
        rts

sync_free_run:
        lda #SELF               ; 31.1 kHz, 60.8 Hz
        sta FREECON
        rts

; One counter takes V and H in turn, and a reading is whole after H.
sync_poll:
        lda INTSTS
        and #FRDY
        beq @not_yet
        lda SYNCSTS             ; before FREQH, which starts the other count
        bmi @h
        tay
        ldx #0
        and #OVF2
        beq @v
        lda composite           ; no V on this input: try the other next
        eor #$80
        sta composite
        stx SYNCON              ; but count H unseparated, or inserted pulses might pass for real
        ldx #V_MISSING
@v:     stx missing
        tya
        ldx #Signal::v_count
        jsr read_count
@not_yet:
        clc
        rts

@h:     ldx #0
        bit composite
        bpl @input
        ldx #H_PLUS_V
@input: stx SYNCON
        ldx #Signal::h_count
        jsr read_count
        tya
        and #H_POL | V_POL
        lsr a
        lsr a
        lsr a
        lsr a
        sta reading + Signal::polarity
        lda reading + Signal::h_count + 1
        bne @whole
        lda reading + Signal::h_count
        cmp #FEWEST_LINES
        bcs @whole
        inc missing
@whole: sec
        rts

; Stores the count at offset X of `reading`, or $FFFF after an overflow. Takes SYNCSTS in A, and
; returns it in Y.
read_count:
        tay
        ror a                   ; F1 and F0 go to the top
        ror a
        ror a
        sta reading,x
        lda #0
        sta reading+1,x
        lda FREQH
        .repeat 2
        asl reading,x
        rol a
        rol reading+1,x
        .endrepeat
        sta reading,x
        tya
        and #OVF2 | OVF1
        beq @done
        lda #$FF
        sta reading,x
        sta reading+1,x
@done:  rts
