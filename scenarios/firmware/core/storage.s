; Keeps the knobs in a 24C memory, if the board has one.
;
; The record is stored twice, one page at a time, so that losing power in the middle of a save
; leaves one whole copy.

SIGNATURE   = $4D
COPIES      = 2
QUIET_TICKS = TICKS 500         ; after the last adjustment, to spare the memory
BUSY_TICKS  = TICKS 12          ; a page takes up to 10 ms, and a reset may come during one

.assert RECORD_SIZE = 2 * PAGE_SIZE, error, "the record must be two pages"

.enum Storage
        RESTORING
        ABSENT
        READY
.endenum

.zeropage
storage_state:  .res 1
storage_timer:  .res 1          ; ticks until the next transfer; 0 for none
storage_offset: .res 1          ; where in the memory that transfer goes

.code
storage_start:
        lda #BUSY_TICKS
        sta storage_timer
        rts

; Also abandons a save under way, whose checksum would no longer fit.
storage_save_soon:
        lda storage_state
        cmp #Storage::READY
        bne @done
        lda #0
        sta storage_offset
        lda #QUIET_TICKS
        sta storage_timer
@done:  rts

storage_tick:
        lda storage_timer
        beq @done
        dec storage_timer
        bne @done
        lda storage_state
        beq storage_restore
        bne storage_save_page
@done:  rts

storage_restore:
        lda storage_offset
        jsr memory_read
        bcs @absent
        jsr record_sum
        bne @damaged
        lda signature
        cmp #SIGNATURE
        beq @ready
@damaged:
        jsr knobs_centre
        lda #RECORD_SIZE
        jsr storage_advance
        bne storage_restore
@ready: lda #Storage::READY
        sta storage_state
        jmp settings_write
@absent:
        lda #Storage::ABSENT
        sta storage_state
        jmp memory_release

storage_save_page:
        lda storage_offset
        bne @write
        sta checksum
        lda #SIGNATURE
        sta signature
        jsr record_sum
        eor #$FF
        sta checksum
        inc checksum
@write: lda storage_offset
        and #RECORD_SIZE - 1
        tax
        lda storage_offset
        jsr memory_write
        lda #PAGE_SIZE
        jsr storage_advance
        beq @done
        lda #BUSY_TICKS
        sta storage_timer
@done:  rts

; Moves on by A bytes. After the last copy it comes back to 0, in A and Z.
storage_advance:
        clc
        adc storage_offset
        and #COPIES * RECORD_SIZE - 1
        sta storage_offset
        rts

; The sum of the record's bytes, in A and Z.
record_sum:
        lda #0
        ldx #RECORD_SIZE - 1
@add:   clc
        adc record,x
        dex
        bpl @add
        tax
        rts
