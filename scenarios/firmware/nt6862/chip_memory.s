; The settings memory, with the second DDC channel as master. The channel takes the pins of DAC4
; and DAC5, and gives them back if no memory answers.

RATE_100_KHZ = 2
MASTER_OFF   = MODE | RSTART | RATE_100_KHZ
MASTER_WRITE = RSTART | RATE_100_KHZ
MASTER_READ  = MRW | RATE_100_KHZ                       ; after a repeated START

.code
memory_start:
        lda #START | STOP       ; clears those two; on, DDC2B, acknowledging
        sta CH1CON
        rts

memory_release:
        lda #ENDDC | MD1_2
        sta CH1CON
        rts

; Fills `record` from the memory's address A. Sets carry if nothing answers.
memory_read:
        jsr memory_seek
        bcs master_recover
        lda #MASTER_READ
        sta CH1CLK
        lda #MEMORY_ADDRESS | 1
        sta CH1TXDAT
        ldx #0
@next:  cpx #RECORD_SIZE - 1
        bne @wait
        lda #TXACK              ; the last byte gets no acknowledge
        sta CH1CON
@wait:  lda #INTRX
        jsr master_wait
        bcs master_stop
        lda CH1RXDAT
        sta record,x
        inx
        cpx #RECORD_SIZE
        bne @next
        clc
        bcc master_stop

; A reset in mid-read leaves the memory holding SDA, and the master cannot start. Lending SCL to
; DAC4 nine times clocks it free.
master_recover:
        jsr master_stop
        ldx #9
@clock: jsr memory_release
        jsr pause
        jsr memory_start
        jsr pause
        dex
        bne @clock
        rts

; Longer than a PWM period. Keeps X and carry.
pause:  ldy #12
@spin:  dey
        bne @spin
        rts

; Writes one page, from record+X, to the memory's address A. Sets carry if it is refused.
memory_write:
        jsr memory_seek
        bcs master_stop
@next:  lda record,x
        jsr master_send
        bcs master_stop
        inx
        txa
        and #PAGE_SIZE - 1
        bne @next

; Keeps carry.
master_stop:
        lda #MASTER_OFF
        sta CH1CLK
        ldy #0
@poll:  lda CH1RXDAT            ; an unread byte would hold the clock
        lda CH1CON
        and #STOP
        bne @done
        dey
        bne @poll
@done:  rts

; Opens a write at the memory's address A. Sets carry if nothing answers. Keeps X.
memory_seek:
        pha
        jsr memory_start
        lda #$FF
        sta IRQ1
        lda #MEMORY_ADDRESS
        sta CH1TXDAT
        lda #MASTER_WRITE
        sta CH1CLK
        lda #INTTX
        jsr master_wait
        pla
        bcc master_send
        rts

; Returns once A is on its way.
master_send:
        sta CH1TXDAT
        lda #INTTX

; Waits for the request A and clears it. Sets carry after a NAK, or 0.6 ms. Keeps X.
master_wait:
        ldy #0
        ora #INTNAK
@poll:  bit IRQ1
        bne @came
        dey
        bne @poll
@failed:
        sec
        rts
@came:  and IRQ1
        sta IRQ1
        and #INTNAK
        bne @failed
        clc
        rts
