# monsim_embed(TARGET SYMBOL FILE)
#
# Compiles FILE into TARGET as `const unsigned char SYMBOL[]`, followed by a NUL that
# `const size_t SYMBOL_size` does not count.
if(CMAKE_SCRIPT_MODE_FILE)
    file(READ "${INPUT}" hex HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
    file(WRITE "${OUTPUT}" "#include <stddef.h>\n"
        "const unsigned char ${SYMBOL}[] = {${bytes}0};\n"
        "const size_t ${SYMBOL}_size = sizeof ${SYMBOL} - 1;\n")
    return()
endif()

function(monsim_embed target symbol input)
    get_filename_component(input "${input}" ABSOLUTE)
    set(output "${CMAKE_CURRENT_BINARY_DIR}/embedded/${symbol}.c")
    add_custom_command(OUTPUT "${output}" DEPENDS "${input}" VERBATIM
        COMMAND "${CMAKE_COMMAND}" "-DINPUT=${input}" "-DOUTPUT=${output}" "-DSYMBOL=${symbol}"
                -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}")
    target_sources(${target} PRIVATE "${output}")
endfunction()
