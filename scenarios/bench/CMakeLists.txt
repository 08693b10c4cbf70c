# The target board14 leaves, for each chip, board14_CHIP.json with its firmware in this folder of
# the build tree.
foreach(chip ${FIRMWARE_CHIPS})
    string(TOUPPER ${chip} symbol)
    string(REPLACE nt68p61a nt6861 family ${chip})
    set(built "${CMAKE_CURRENT_BINARY_DIR}/board14_${chip}")
    set(CA65_FLAGS -D ${symbol})
    monsim_assemble("${built}" ${chip} "${CMAKE_CURRENT_SOURCE_DIR}/board14.s"
                    "${FIRMWARE_DIR}/chips/${family}.inc")
    list(APPEND images "${built}.bin")

    # Each filter is pulled up to the most that its pin may take.
    set(filters "")
    set(signals "")
    foreach(channel RANGE 13)
        set(pullup "\"pullup\": \"4k7\", \"supply\": \"5V\", ")
        if(chip STREQUAL "nt6862")
            if(channel EQUAL 13)
                break()
            endif()
        elseif(channel LESS 8 AND chip STREQUAL "wt6018")
            set(pullup "\"pullup\": \"10k\", \"supply\": \"10V\", ")
        elseif(channel LESS 8)
            set(pullup "\"pullup\": \"10k\", \"supply\": \"12V\", ")
        elseif(chip STREQUAL "wt6018")
            set(pullup "") # push-pull
        endif()
        set(stages "[{ \"r\": \"10k\", \"c\": \"100n\" }, { \"r\": \"47k\", \"c\": \"22n\" }]")
        list(APPEND filters
             "\"out${channel}\": { \"pin\": \"DAC${channel}\", ${pullup}\"stages\": ${stages} }")
        list(APPEND signals "\"out${channel}\"")
    endforeach()
    list(JOIN filters ",\n      " filters)
    list(JOIN signals ", " signals)
    configure_file(board14.json.in "${built}.json" @ONLY)
endforeach()

set(built "${CMAKE_CURRENT_BINARY_DIR}/nt6616_sound")
monsim_assemble_nt6616("${built}" "${CMAKE_CURRENT_SOURCE_DIR}/nt6616_sound.s")
list(APPEND images "${built}.bin")
configure_file(nt6616_sound.json . COPYONLY)
configure_file(nt6616_sleep.json . COPYONLY)

add_custom_target(board14 ALL DEPENDS ${images})
