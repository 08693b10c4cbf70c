# Each commands/NAME.c defines NAME_command. A command's further files go in a folder of their own.
file(GLOB commands CONFIGURE_DEPENDS commands/*.c)
foreach(source ${commands})
    get_filename_component(name "${source}" NAME_WE)
    string(APPEND DECLARATIONS "extern const Command ${name}_command;\n")
    string(APPEND ADDRESSES "&${name}_command, ")
endforeach()
configure_file(program.c.in program.c @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/asm/bootstrap\\.c$")
add_executable(monsim ${sources} "${CMAKE_CURRENT_BINARY_DIR}/program.c")
monsim_embed(monsim init_monitor_template init/monitor.json.in)
monsim_embed(monsim init_game_template init/game.json.in)
monsim_embed(monsim init_plain_template init/plain.json.in)
monsim_embed(monsim scenario_schema "${PROJECT_SOURCE_DIR}/scenarios/scenario.schema.json")
target_link_libraries(monsim PRIVATE cosim)
target_compile_definitions(monsim PRIVATE MONSIM_VERSION="${PROJECT_VERSION}")
set_target_properties(monsim PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

add_executable(bootstrap_asm asm/bootstrap.c asm/asm_files.c)
target_link_libraries(bootstrap_asm PRIVATE mcu)

add_custom_command(TARGET monsim POST_BUILD VERBATIM
    BYPRODUCTS monsim.1 monsim.bash
    COMMAND monsim help --man > monsim.1
    COMMAND monsim help --bash-completion > monsim.bash)

install(TARGETS monsim)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/monsim.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/monsim.bash" RENAME monsim
        DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(FILES "${PROJECT_SOURCE_DIR}/scenarios/scenario.schema.json"
        DESTINATION "${CMAKE_INSTALL_DATADIR}/monsim")
