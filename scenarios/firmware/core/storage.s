; Keeps the knobs in a 24C memory, if the board has one.
;
; The record is stored twice, one page at a time, so that losing power in the middle of a save
; leaves one whole copy.

SIGNATURE   = $4D
COPIES      = 2
QUIET_TICKS = TICKS 500         ; after the last adjustment, to spare the memory
BUSY_TICKS  = TICKS 12          ; a page takes up to 10 ms, and a reset may come during one

.assert RECORD_SIZE = 2 * PAGE_SIZE, error, "the record must be two pages"

.zeropage
storage_fitted: .res 1
storage_timer:  .res 1          ; ticks until the next page is written; 0 for none
storage_offset: .res 1          ; where in the memory that page goes

.code
; Takes the knobs from the first good copy. It runs before DDC starts, so it overwrites nothing.
storage_restore:
        lda storage_offset
        jsr memory_read
        bcs @silent
        jsr record_sum
        bne @damaged
        lda signature
        cmp #SIGNATURE
        beq @fitted
@damaged:
        jsr knobs_centre
        lda #RECORD_SIZE
        jsr storage_advance
        bne storage_restore
@fitted:
        inc storage_fitted
        jmp settings_write
@silent:
        jsr memory_release
        lda ticks
        cmp #BUSY_TICKS
        bcs @absent
@wait:  cmp ticks
        beq @wait
        bne storage_restore
@absent:
        rts

; Also abandons a save under way, whose checksum would no longer fit.
storage_save_soon:
        lda storage_fitted
        beq @done
        lda #0
        sta storage_offset
        lda #QUIET_TICKS
        sta storage_timer
@done:  rts

storage_tick:
        lda storage_timer
        beq @done
        dec storage_timer
        beq storage_save_page
@done:  rts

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
        bcs @later              ; still busy with the last page
        lda #PAGE_SIZE
        jsr storage_advance
        beq @done
@later: lda #BUSY_TICKS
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
