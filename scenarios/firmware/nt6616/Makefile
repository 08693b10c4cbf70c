# Builds firmware.bin and firmware.labels.
MONSIM ?= monsim

firmware.bin: $(wildcard *.s)
	$(MONSIM) asm main.s --out $@ --listing firmware.lst

clean:
	rm -f firmware.bin firmware.labels firmware.lst

.PHONY: clean
