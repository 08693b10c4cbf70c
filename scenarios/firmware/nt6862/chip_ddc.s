; The NT6862's interrupts: the tick, and DDC on channel 0.
;
; The chip sends whatever CH0TXDAT holds as soon as a read's address is acknowledged, before the
; firmware hears of it. So CH0TXDAT always holds a guess: the first byte of a DDC/CI reply after a
; request, and otherwise the EDID's next byte.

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
        txa
        pha
        tya
        pha
        jsr ddc_serve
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
