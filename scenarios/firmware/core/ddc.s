; What the monitor says on the DDC bus: the EDID at address $50, and DDC/CI at $37.
;
; The chip's interrupt handler reports what the host did, and each routine here leaves in ddc_next
; the byte to send after it, so that the handler never has to think with the clock held.

CI_HOST_READS  = $50            ; what a reply's checksum starts from
CI_LENGTH_FLAG = $80

CI_GET                = $01
CI_GET_REPLY          = $02
CI_SET                = $03
CI_CAPABILITIES       = $F3
CI_CAPABILITIES_REPLY = $E3
VCP_BRIGHTNESS        = $10
VCP_CONTRAST          = $12

MESSAGE_SIZE  = 11              ; the reply to CI_GET
FRAGMENT_SIZE = MESSAGE_SIZE - 6

.zeropage
ddc1_index:     .res 1
message:        .res MESSAGE_SIZE   ; source, length, payload, checksum: a request, then its reply
reply_index:    .res 1

.rodata
capabilities:
        .byte "(prot(monitor)type(crt)cmds(01 03 F3)vcp(10 12))"
CAPABILITIES_SIZE = * - capabilities

.code
ddc_start:
        jsr edid_load
        dec received            ; nothing counts as written until the host has called
        jsr ddc_finished
        jmp ddc_enable

; Returns DDC1's next byte in A.
ddc1_take:
        ldx ddc1_index
        inx
        txa
        and #EDID_SIZE - 1
        sta ddc1_index
        lda edid_ram-1,x
        rts

; The host has called address A.
ddc_called:
        sta ddc_address
        ldx #0
        stx received
        cmp #CI_ADDRESS | 1
        bne ddc_finished
        lda reply_ready
        bne @ready
        jsr ci_refuse
@ready: ldx #0
        stx reply_ready
        beq reply_seek

; The host has stopped reading. Until it says otherwise, the EDID is what it will want next.
ddc_finished:
        lda edid_index
edid_seek:
        and #EDID_SIZE - 1
        sta edid_index
        tax
        lda edid_ram,x
        sta ddc_next
        rts

; ddc_next has gone to the hardware.
ddc_sent:
        lda ddc_address
        cmp #CI_ADDRESS | 1
        beq @reply
        ldx edid_index
        inx
        txa
        jmp edid_seek
@reply: ldx reply_index
        inx
reply_seek:
        lda #$FF
        cpx #MESSAGE_SIZE
        bcs @store
        stx reply_index
        lda message,x
@store: sta ddc_next
        rts

; The host has written the byte A.
ddc_received:
        ldx received
        bmi @done               ; longer than any message
        inc received
        ldy ddc_address
        cpy #CI_ADDRESS
        beq ci_collect
        cpx #0                  ; the offset; the EDID itself cannot be written
        beq edid_seek
@done:  rts

ci_collect:
        ldy #0
        sty reply_ready
        cpx #MESSAGE_SIZE
        bcs @done
        sta message,x
        txa
        sec
        sbc #2
        bcc @done
        ora #CI_LENGTH_FLAG
        cmp message+1
        bne @done
        lda #CI_ADDRESS         ; that was the checksum
@sum:   eor message,x
        dex
        bpl @sum
        tax
        beq ci_obey
        bne ci_refuse
@done:  rts

ci_obey:
        ldx message+2
        lda message+1
        cmp #CI_LENGTH_FLAG | 2
        bne :+
        cpx #CI_GET
        beq ci_get
:       cmp #CI_LENGTH_FLAG | 4
        bne :+
        cpx #CI_SET
        beq ci_set
:       cmp #CI_LENGTH_FLAG | 3
        bne :+
        cpx #CI_CAPABILITIES
        beq ci_capabilities
:
; The null message: "nothing to say".
ci_refuse:
        ldx #0
        jmp ci_seal

; Returns the request's setting in X, with Z clear if there is no such setting.
ci_find_setting:
        lda message+3
        ldx #BRIGHTNESS
        cmp #VCP_BRIGHTNESS
        beq @done
        ldx #CONTRAST
        cmp #VCP_CONTRAST
@done:  rts

ci_set: jsr ci_find_setting
        bne @done
        lda message+5
        ldy message+4
        beq @write
        lda #$FF
@write: jsr knob_write
        jsr dac_write
@done:  rts

; Replies with: result, code, type, maximum (two bytes), value (two bytes).
ci_get: ldy #0
        sty message+5
        sty message+6
        sty message+7
        sty message+8
        sty message+9
        iny                     ; unsupported
        jsr ci_find_setting
        sta message+4
        bne @result
        lda knobs,x
        sta message+9
        dec message+7
        dey
@result:
        sty message+3
        lda #CI_GET_REPLY
        sta message+2
        ldx #8
        bne ci_seal

; Replies with the request's offset and the text from there; an empty fragment is the end.
ci_capabilities:
        lda #CI_CAPABILITIES_REPLY
        sta message+2
        ldx #3
        lda message+3
        bne ci_seal
        ldy message+4
@copy:  cpy #CAPABILITIES_SIZE
        bcs ci_seal
        lda capabilities,y
        sta message+2,x
        iny
        inx
        cpx #3 + FRAGMENT_SIZE
        bne @copy

; Puts source, length and checksum round a payload of X bytes.
ci_seal:
        lda #CI_ADDRESS
        sta message
        txa
        ora #CI_LENGTH_FLAG
        sta message+1
        sta reply_ready
        txa
        tay
        lda #CI_HOST_READS ^ CI_ADDRESS
@sum:   eor message+1,y
        dey
        bpl @sum
        sta message+2,x
        rts
