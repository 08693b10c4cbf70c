; The NT6862's interrupts: the tick, and DDC on channel 0.
;
; The chip sends whatever CH0TXDAT holds as soon as a read's address is acknowledged, before the
; firmware hears of it. So CH0TXDAT always holds a guess: the first byte of a DDC/CI reply after a
; request, and otherwise the EDID's next byte.

OFFSET_POLLS = 12               ; of 2.5 us

.zeropage
saved_x: .res 1

.code
ddc_enable:
        lda #CI_ADDRESS
        sta CH0ADDR
        lda #INTS | INTA | INTTX | INTRX | INTNAK | INTSTOP
        sta IEIRQ0

ddc1_resume:
        jsr ddc1_take
        sta CH0TXDAT
        lda #MD1_2
        sta CH0CON
        rts

ddc1_test:
        lda CH0CON
        and #MD1_2
        rts

irq:    pha
        lda IRQ0
        beq @tick
        cmp #INTTX
        bne @general
        lda ddc_address
        cmp #EDID_ADDRESS | 1
        bne @general

        lda #INTTX              ; the EDID's next byte, within the 90 cycles that 400 kHz allows
        sta IRQ0
        stx saved_x
        ldx edid_index
        inx
        txa
        and #EDID_SIZE - 1
        sta edid_index
        tax
        lda edid_ram,x
        sta CH0TXDAT
        sta ddc_next
        ldx saved_x
        jmp @tick

@general:
        txa
        pha
        tya
        pha
@serve: jsr ddc_serve
        lda IRQ0
        and #<~INTTX
        bne @serve
        pla
        tay
        pla
        tax
@tick:  lda IRQ2
        and #INTMR
        beq @done
        sta IRQ2
        lda #TIMER_RELOAD
        sta BT
        inc ticks
@done:  pla
nmi:    rti

; Serves one request, the oldest if there are several.
ddc_serve:
        lda #INTRX
        bit IRQ0
        bne on_data
        lda IRQ0
        and #INTS | INTNAK | INTSTOP
        bne on_end
        lda #INTA
        bit IRQ0
        bne on_address

        lda #INTTX
        sta IRQ0
        jsr ddc1_test
        beq @ddc2b
        jsr ddc1_take
        sta CH0TXDAT
        rts
@ddc2b: lda ddc_address         ; DDC1's last request may come late
        lsr a
        bcc load_next
        jsr ddc_sent
load_next:
        lda ddc_next
        sta CH0TXDAT
        rts

on_data:
        sta IRQ0
        lda received
        bne @ordinary
        lda ddc_address
        cmp #EDID_ADDRESS
        bne @ordinary
        lda CH0RXDAT            ; the offset: at 400 kHz the read follows within 100 cycles
        and #EDID_SIZE - 1
        tax
        ldy edid_ram,x
        sty CH0TXDAT
        jmp ddc_received
@ordinary:
        lda CH0RXDAT
        jmp ddc_received

on_address:
        ldx CH0RXDAT
        sta IRQ0
        cpx #EDID_ADDRESS
        bne @ordinary
        lda reply_ready
        bne @ordinary
        stx ddc_address
        sta received
        ldx #OFFSET_POLLS       ; a fast host leaves no time for a return and a new interrupt
        lda #INTRX
@poll:  bit IRQ0
        bne on_data
        dex
        bne @poll
        rts
@ordinary:
        txa
        jsr ddc_called
        lda ddc_address
        cmp #EDID_ADDRESS
        beq load_next
        cmp #CI_ADDRESS         ; a reply opens with this too
        bne @done
        sta CH0TXDAT
@done:  rts

; The end of DDC1, of a read, or of a transfer.
on_end: sta IRQ0
        and #INTS
        bne @guess_edid
        lda ddc_address
        and #<~1
        cmp #CI_ADDRESS
        bne @done
        lda reply_ready
        bne @done
@guess_edid:
        jsr ddc_finished
        jmp load_next
@done:  rts
