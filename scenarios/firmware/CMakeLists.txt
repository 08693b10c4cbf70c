add_library(builtin_firmware STATIC builtin.c)

# Embeds INPUT, and appends to the variable LIST the C initialiser of its BuiltinFile.
function(builtin_embed list input)
    get_filename_component(folder "${input}" DIRECTORY)
    get_filename_component(folder "${folder}" NAME)
    get_filename_component(name "${input}" NAME)
    string(MAKE_C_IDENTIFIER "builtin_${folder}_${name}" symbol)
    if(NOT declarations MATCHES "\\(${symbol}\\)")
        monsim_embed(builtin_firmware ${symbol} "${input}")
        set(declarations "${declarations}DECLARE(${symbol})\n" PARENT_SCOPE)
    endif()
    set(${list} "${${list}}    EMBEDDED(\"${name}\", ${symbol}),\n" PARENT_SCOPE)
endfunction()

# Adds a chip to builtin.h. SOURCES are the files of the project that `monsim init` writes.
macro(builtin_add chip image labels board)
    set(files "")
    foreach(input "${image}" "${labels}" "${board}" ${ARGN})
        builtin_embed(files "${input}")
    endforeach()
    string(APPEND tables "static const Embedded ${chip}_files[] = {\n${files}};\n")
    string(APPEND entries "    ENTRY(${chip}),\n")
endmacro()

foreach(chip ${FIRMWARE_CHIPS})
    # The NT68P61A differs from the NT6861 only in its converter, and so in its key windows.
    string(REPLACE nt68p61a nt6861 family ${chip})
    file(GLOB sources CONFIGURE_DEPENDS core/* ${family}/*.s chips/${chip}.* chips/${family}.inc)
    list(PREPEND sources "${FIRMWARE_DIR}/${chip}/key_windows.inc") # ahead of the family's
    if(NOT chip STREQUAL "wt6018")
        list(APPEND sources "${FIRMWARE_DIR}/shared/novatek.s")
    endif()
    if(NOT chip STREQUAL "nt6862")
        list(APPEND sources "${FIRMWARE_DIR}/shared/bit_bang.s")
    endif()
    list(REMOVE_DUPLICATES sources)
    set(built "${CMAKE_CURRENT_BINARY_DIR}/${chip}")
    configure_file(Makefile.in "${built}/Makefile" @ONLY)
    monsim_assemble("${built}/firmware" ${chip} "${FIRMWARE_DIR}/core/main.s" ${sources})
    builtin_add(${chip} "${built}/firmware.bin" "${built}/firmware.labels"
                "${FIRMWARE_DIR}/${family}/board.json" "${built}/Makefile" ${sources})
endforeach()

file(GLOB sources CONFIGURE_DEPENDS nt6616/*.s nt6616/Makefile)
set(built "${CMAKE_CURRENT_BINARY_DIR}/nt6616/firmware")
monsim_assemble_nt6616("${built}" "${FIRMWARE_DIR}/nt6616/main.s" ${sources})
builtin_add(nt6616 "${built}.bin" "${built}.labels" "${FIRMWARE_DIR}/nt6616/board.json" ${sources})

file(CONFIGURE OUTPUT builtin_files.inc @ONLY
     CONTENT "${declarations}${tables}static const Entry entries[] = {\n${entries}};\n")
target_include_directories(builtin_firmware PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")

install(DIRECTORY chips/ DESTINATION "${CMAKE_INSTALL_DATADIR}/monsim/ca65")
