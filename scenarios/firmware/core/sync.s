; Decides what the sync signal means: mode, DPMS state, mute and free run.
;
; Each reading gets a verdict, and a verdict is acted on once it has been given three times running.
; A reading far from the one before blanks the picture at once.

; A verdict below $80 is a signal to show, and its mode number. From $80 the low bits are `power`.
NO_PICTURE = $80
UNDECIDED  = $FF

REPEATS_NEEDED = 2
JUMP_DISTANCE  = 20             ; see signal_distance
UNMUTE_TICKS   = TICKS 40       ; for the PWM filters to settle

; A signal that is not in the table is still shown within these rates.
H_MIN_HZ = 29000
V_MIN_HZ = 45
V_MAX_HZ = 165

.zeropage
previous:     .tag Signal
candidate:    .res 1            ; the latest verdict
repeats:      .res 1
accepted:     .res 1            ; the verdict in force
unmute_timer: .res 1

.code
sync_start:
        lda #H_MISSING | V_MISSING
        sta power
        ; and on into sync_lost

sync_lost:
        lda #UNDECIDED
        sta candidate
        sta accepted
        jsr modes_forget
        ; and on into blank

; Mutes, and keeps whatever comes in away from the deflection stages.
blank:  lda #0
        sta mode
        sta unmute_timer
        jsr sync_free_run
        lda #1
set_mute:
        sta muted
        ldx power
        lsr a
        ror a
        ora power_pins,x
        jmp status_write

power_pins:
        .byte 0, PIN_STANDBY, PIN_SUSPEND, PIN_OFF

sync_tick:
        lda unmute_timer
        beq @poll
        dec unmute_timer
        bne @poll
        lda #0
        jsr set_mute
@poll:  jsr sync_poll
        bcs sync_read
        rts

sync_read:
        jsr check_for_jump
        jsr judge
        cmp candidate
        beq @again
        sta candidate
        lda #REPEATS_NEEDED
        sta repeats
@done:  rts
@again: cmp accepted
        beq @done
        dec repeats
        bne @done
        ; and on into accept

accept: sta accepted
        ldx #0
        asl a
        bcc @power
        lsr a
        tax
@power: stx power
        jsr blank
        lda accepted
        bmi @done
        sta mode
        jsr modes_select_preset
        jsr settings_write
        jsr sync_follow
        lda #UNMUTE_TICKS
        sta unmute_timer
@done:  rts

check_for_jump:
        lda #<previous
        sta row
        lda #>previous
        sta row+1
        jsr signal_distance
        cmp #JUMP_DISTANCE + 1
        bcc @keep
        jsr sync_lost
@keep:  ldx #.sizeof(Signal) - 1
@copy:  lda reading,x
        sta previous,x
        dex
        bpl @copy
        rts

; Branches to `outside` unless low <= the word at `count` <= high.
.macro  require_within count, low, high, outside
        lda count
        cmp #<(low)
        lda count+1
        sbc #>(low)
        bcc outside
        lda #<(high)
        cmp count
        lda #>(high)
        sbc count+1
        bcc outside
.endmacro

H_COUNT_MIN = H_MIN_HZ / 100 * H_GATE_US / 10000
H_COUNT_MAX = H_MAX_HZ / 100 * H_GATE_US / 10000 + 1
V_COUNT_MIN = 1000000 / V_MAX_HZ / V_STEP_US
V_COUNT_MAX = 1000000 / V_MIN_HZ / V_STEP_US

; Returns the verdict on `reading` in A.
judge:  lda missing
        bne @dark
        require_within reading + Signal::h_count, H_COUNT_MIN, H_COUNT_MAX, @out_of_range
        require_within reading + Signal::v_count, V_COUNT_MIN, V_COUNT_MAX, @out_of_range
        jsr modes_find
        jmp modes_split_rivals
@out_of_range:
        lda #0
@dark:  ora #NO_PICTURE
        rts
