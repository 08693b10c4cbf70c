; The WT6018's interrupts: INT0 for DDC, and INT1 for the tick.
;
; The chip holds SCL low after each byte until DDCADR is written. The handler writes it first and
; thinks afterwards, while the next byte is on the wire; DDCDAT is always loaded in advance.

LINGER_POLLS = 80               ; of 3.25 us
LET_GO       = CI_ADDRESS | ENACK

.zeropage
status:     .res 1              ; DDCSTS as the interrupt found it
polls_left: .res 1
slow_from:  .res 1              ; the lowest status that needs thought before SCL is let go

.code
ddc_enable:
        lda #LET_GO
        sta DDCADR
        lda #IEN_T | IEN_D
        sta INTEN
ddc_tick:                       ; this chip goes back to DDC1 by itself
        rts

irq:    pha
        jsr count_tick
        pla
        rti

nmi:    pha
on_event:
        lda DDCSTS
        sta status
        bpl on_ddc1
        cmp slow_from
        bcs on_slow_read
release:
        lda #LET_GO
        sta DDCADR
        txa
        pha
        tya
        pha
        jsr think
        pla
        tay
        pla
        tax
        jsr count_tick
        lda ticks
        cmp #LONGEST_WAIT
        bcs leave

        lda #LINGER_POLLS
        sta polls_left
        lda #DDC
@poll:  bit INTSTS
        bne on_event
        dec polls_left
        bne @poll
leave:  pla
        rti

on_ddc1:
        lda #DDC2B | RW
        sta slow_from
        txa
        pha
        jsr ddc1_take
        sta DDCDAT
        pla
        tax
        pla
        rti

; A read that DDCDAT may not be loaded for: DDC/CI, or one that comes straight after DDC1.
on_slow_read:
        and #RW | START | STOP
        cmp #RW | START
        bne release
        txa
        pha
        tya
        pha
        jsr tell_address
        pla
        tay
        pla
        tax
        jmp release

; Tells ddc.s what `status` reports.
think:  lda status
        and #RW | START | STOP
        beq @data
        cmp #START
        beq tell_address
        and #STOP
        bne @stop
        jsr wire_address
        sta ddc_address
        jsr ddc_sent
        jmp load_next
@stop:  jsr ddc_finished
        jmp load_next
@data:  lda DDCDAT
        jsr ddc_received
        jmp load_next

tell_address:
        jsr wire_address
        jsr ddc_called
        lda ddc_address
        lsr a
        bcs load_next
        rts                     ; a write's first byte may be in DDCDAT already

load_next:
        lda ddc_next
        sta DDCDAT
        lda #DDC2B | ADDR | RW
        sta slow_from
        rts

; The address byte that `status` stands for, in A.
wire_address:
        lda #RW
        bit status
        clc
        beq @which
        sec
@which: lda #EDID_ADDRESS >> 1
        bvc @done
        lda #CI_ADDRESS >> 1
@done:  rol a
        rts

count_tick:
        lda INTSTS
        and #TOUT
        beq @done
        lda TIMER               ; clears TOUT
        lda #TICK_MS
        sta TIMER
        inc ticks
@done:  rts
