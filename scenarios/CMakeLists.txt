find_program(CA65 ca65 REQUIRED)
find_program(LD65 ld65 REQUIRED)

set(FIRMWARE_CHIPS nt6861 nt68p61a nt6862 wt6018)
set(FIRMWARE_DIR "${CMAKE_CURRENT_SOURCE_DIR}/firmware")

# monsim_assemble(OUTPUT CHIP MAIN SOURCE...)
#
# Builds OUTPUT.bin and OUTPUT.labels from MAIN, which may include any SOURCE by its bare name.
# The variable CA65_FLAGS holds further options for the assembler.
function(monsim_assemble output chip main)
    set(folders ${ARGN})
    list(TRANSFORM folders REPLACE "^(.*)/[^/]*$" "-I\\1")
    list(REMOVE_DUPLICATES folders)
    add_custom_command(OUTPUT "${output}.bin" "${output}.labels" DEPENDS "${main}" ${ARGN} VERBATIM
        COMMAND "${CA65}" -g ${CA65_FLAGS} ${folders} -o "${output}.o" "${main}"
        COMMAND "${LD65}" -C "${FIRMWARE_DIR}/chips/${chip}.cfg" -Ln "${output}.labels"
                -o "${output}.bin" "${output}.o")
endfunction()

# monsim_assemble_nt6616(OUTPUT MAIN SOURCE...)
#
# The same for the NT6616, with our own assembler.
function(monsim_assemble_nt6616 output main)
    add_custom_command(OUTPUT "${output}.bin" "${output}.labels" VERBATIM
        DEPENDS bootstrap_asm "${main}" ${ARGN}
        COMMAND bootstrap_asm "${main}" "${output}.bin" "${output}.labels")
endfunction()

add_subdirectory(firmware)
add_subdirectory(bench)

file(GLOB examples CONFIGURE_DEPENDS *.json *.wav)
list(FILTER examples EXCLUDE REGEX "schema")
install(FILES ${examples} DESTINATION "${CMAKE_INSTALL_DATADIR}/monsim/examples")
