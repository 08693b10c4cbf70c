; The NT6862's converter codes for the reference ladder: one line a key, lowest code then highest.
        .byte 20, 27    ; menu, 1.69 V
        .byte 29, 36    ; down, 2.38 V
        .byte 39, 48    ; up, 3.21 V
