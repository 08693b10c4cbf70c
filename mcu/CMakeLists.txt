monsim_room(mcu BELOW waveforms)
