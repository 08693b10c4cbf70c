; The NT6861's interrupts: the tick, and DDC.
;
; The chip holds SCL low after each byte until IIDAT is written. The handler writes it first and
; thinks afterwards, while the next byte is on the wire. A 100 kHz host that ignores the held clock
; allows 38 cycles, and every path of an EDID read keeps within them.

.zeropage
saved_a: .res 1
saved_x: .res 1
saved_y: .res 1
sending: .res 1                 ; $80 from a read's address until the host's NAK

; Waits 250 us for the next byte, and falls through if it comes, with ddc_next in X.
.macro  linger
        .local @poll, @give_up, @came
        jsr count_tick
        lda ticks
        cmp #LONGEST_WAIT
        bcs @give_up
        ldx ddc_next
        ldy #100
        lda #INTD
@poll:  bit IRQX
        bne @came
        dey
        bne @poll
@give_up:
        jmp leave
@came:
.endmacro

.code
ddc_enable:
        lda #CI_ADDRESS
        sta IIADR
        jsr ddc1_take
        sta IIDAT
        lda #0
        sta IISTS
        rts

irq:    sta saved_a
        lda IRQX
        and #INTA
        beq @other
        lda IIDAT
        eor #EDID_ADDRESS
        bne @other
        sta IISTS
        sta IIDAT
        stx saved_x
        sty saved_y
        beq offset_follows

@other: stx saved_x
        sty saved_y
        lda #INTD
        bit IRQX
        beq @tick
        ldx ddc_next
        jsr ddc1_test
        bne @ddc1
        bit sending
        bpl on_heard
        jmp on_sent
@ddc1:  lda #INTD
        sta CLRFLG
        jsr ddc1_take
        sta IIDAT
@tick:  jsr count_tick
leave:  lda saved_a
        ldx saved_x
        ldy saved_y
nmi:    rti

offset_follows:
        lda #EDID_ADDRESS
write_called:
        ldx #INTA | INTD
        stx CLRFLG
        jsr ddc_called
stop_sending:
        lsr sending
listen: linger
on_heard:
        lda #INTA
        bit IRQX
        beq @data
        lda IIDAT
        eor #EDID_ADDRESS | 1
        beq @edid_read
        eor #1
        bne on_address
        sta IIDAT
        beq offset_follows
@edid_read:
        lda #TRX
        sta IISTS
        stx IIDAT
        lda #EDID_ADDRESS | 1
        sta ddc_address
        bne sent
@data:  lda IIDAT
        ldx #0
        stx IIDAT
        ldx #INTD
        stx CLRFLG
        jsr ddc_received
        jmp listen

; Any address, at leisure.
on_address:
        lda IIDAT
        lsr a
        bcs @read
        asl a
        ldx #0
        stx IISTS
        stx IIDAT
        beq write_called
@read:  rol a
        jsr ddc_called
        lda #TRX
        sta IISTS
        ldx ddc_next
        stx IIDAT

sent:   lda #INTA | INTD
        sta CLRFLG
        lda #$80
        sta sending
        jsr ddc_sent
        linger
on_sent:
        lda #INTA
        bit IRQX
        bne on_address
        lda IISTS
        and #RXAK
        bne @nak
        stx IIDAT
        beq sent
@nak:   lda #$FF                ; off SDA, so that the host can send its STOP
        sta IIDAT
        lda #0
        sta IISTS
        lda #INTD
        sta CLRFLG
        jsr ddc_finished
        jmp stop_sending

count_tick:
        lda IRQX
        and #INTR
        beq @done
        sta CLRFLG
        lda #TIMER_RELOAD
        sta BT
        inc ticks
@done:  rts
