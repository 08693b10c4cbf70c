monsim_room(mcu BELOW waveforms)
if(MONSIM_SANITIZE)
    target_compile_definitions(mcu PRIVATE MONSIM_SANITIZED) # see cpu/state6502.h
endif()
