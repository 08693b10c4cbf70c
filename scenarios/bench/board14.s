; The benchmark's firmware. It never idles: it runs a CRC over its own ROM without pause, and at
; each frame moves the next DAC to a value taken from that CRC.
;
; Assembled with one of NT6861, NT68P61A, NT6862 and WT6018 defined.

.if .defined(WT6018)
        .include "wt6018.inc"
        DAC_COUNT = 14
.elseif .defined(NT6862)
        .include "nt6862.inc"
        DAC_COUNT = 13
.else
        .include "nt6861.inc"
        DAC_COUNT = 14
.endif

.import __STACK_START__, __STACK_SIZE__

CRC_POLYNOMIAL = $1021
FIRST_PAGE     = $E0            ; every chip has ROM from here up

.zeropage
crc:     .res 2
pointer: .res 2
channel: .res 1
frames:  .res 2                 ; how many have changed a DAC

.code
reset:  sei
        cld
        ldx #<(__STACK_START__ + __STACK_SIZE__ - 1)
        txs
        lda #0
        ldx #frames + 1 - crc
@clear: sta crc,x
        dex
        bpl @clear
        jsr start

again:  lda #FIRST_PAGE
        sta pointer+1
        ldy #0
@byte:  lda (pointer),y
        eor crc+1
        ldx #8
@bit:   asl crc
        rol a
        bcc @even
        pha
        lda crc
        eor #<CRC_POLYNOMIAL
        sta crc
        pla
        eor #>CRC_POLYNOMIAL
@even:  dex
        bne @bit
        sta crc+1
        iny
        bne @byte
        lda #WDT_KEY
        sta CLRWDT
        inc pointer+1
        bne @byte
        beq again

; Changes the next DAC, always to a value that it does not have, and never to 0.
next_frame:
        ldx channel
        inx
        cpx #DAC_COUNT
        bcc @chosen
        ldx #0
@chosen:
        stx channel
.if .defined(NT6862)
        cpx #7                  ; step over the hole after DACH6
        bcc @write
        inx
.endif
@write: lda crc+1
        ora #$01
        cmp DACH0,x
        bne @store
        eor #$80
@store: sta DACH0,x
        inc frames
        bne @done
        inc frames+1
@done:  rts

irq:    pha
        txa
        pha
        jsr serve
        pla
        tax
        pla
nmi:    rti

.if .defined(WT6018)

; It has no interrupt on V, and its counter takes longer than a frame to measure one. So the timer
; stands in: 13.02 of its steps are a frame at 75.03 Hz.
FRAME_STEPS = 13

start:  lda #EDA13 | EDA12 | EDA11 | EDA10 | EDA9 | EDA8
        sta PAEN
        lda #FRAME_STEPS
        sta TIMER
        lda #IEN_T
        sta INTEN
        cli
        rts

serve:  lda TIMER
        lda #FRAME_STEPS
        sta TIMER
        jmp next_frame

.elseif .defined(NT6862)

start:  lda #0
        sta ENDAC
        lda #INTV
        sta IEIRQ2
        cli
        rts

serve:  lda #INTV
        sta IRQ2
        jmp next_frame

.else

start:  lda #ENAD1 | ENAD0
        sta ENDAC
        lda #INTV
        sta IEX
        cli
        rts

serve:  lda #INTV
        sta CLRFLG
        jmp next_frame

.endif

.segment "VECTORS"
        .addr nmi, reset, irq
