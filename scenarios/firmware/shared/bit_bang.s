; The settings memory on two port pins, at about 35 kHz.
;
; The chip's layer defines BUS_PORT, its bits BUS_SCL and BUS_SDA, and the macro bus_pull_low, which
; pulls down the lines set in A and lets go of the other.

.zeropage
bus_byte: .res 1

.code
memory_start:
memory_release:
        lda #0
        ; and on into bus_set

; Pulls low the lines in A, for the 5 us that I2C asks of each step. Keeps A, X, Y and carry.
bus_set:
        pha
        bus_pull_low
        pla
        rts

; Fills `record` from the memory's address A. Sets carry if nothing answers.
memory_read:
        pha
        lda #$FF                ; nine clocks free a memory that a reset left in mid-read
        jsr bus_send
        pla
        jsr memory_seek
        bcs bus_stop
        lda #MEMORY_ADDRESS | 1
        jsr bus_call
        ldx #0
@next:  lda #$FF
        cpx #RECORD_SIZE - 1    ; the last byte gets no acknowledge
        jsr bus_exchange
        lda bus_byte
        sta record,x
        inx
        cpx #RECORD_SIZE
        bne @next
        clc
        bcc bus_stop

; Writes one page, from record+X, to the memory's address A. Sets carry if it is refused.
memory_write:
        jsr memory_seek
        bcs bus_stop
@next:  lda record,x
        jsr bus_send
        inx
        txa
        and #PAGE_SIZE - 1
        bne @next

; Keeps carry.
bus_stop:
        lda #BUS_SCL | BUS_SDA
        jsr bus_set
        lda #BUS_SDA
        jsr bus_set
        jmp memory_release

; Opens a write at the memory's address A. Sets carry if nothing answers. Keeps X.
memory_seek:
        pha
        lda #MEMORY_ADDRESS
        jsr bus_call
        pla
        bcc bus_send
        rts

; A START, then the address A.
bus_call:
        pha
        jsr memory_release
        lda #BUS_SDA
        jsr bus_set
        lda #BUS_SCL | BUS_SDA
        jsr bus_set
        pla

; Sends A. Sets carry if it is not acknowledged. Keeps X.
bus_send:
        sec

; Clocks out A and then carry, while bus_byte and then carry take in what is on SDA. Keeps X.
bus_exchange:
        sta bus_byte
        ldy #9
@bit:   rol bus_byte
        lda #BUS_SCL
        bcs @clock
        ora #BUS_SDA
@clock: jsr bus_set
        eor #BUS_SCL
        jsr bus_set
        pha
        lda BUS_PORT
        and #BUS_SDA
        cmp #1
        pla
        eor #BUS_SCL
        jsr bus_set
        dey
        bne @bit
        rts
