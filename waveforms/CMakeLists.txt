monsim_room(waveforms LINKS PkgConfig::SNDFILE PkgConfig::ZIP PkgConfig::PNG Threads::Threads m)

if(BUILD_TESTING)
    add_library(fuzz_replay STATIC EXCLUDE_FROM_ALL tests/fuzz/replay.c)
    target_link_libraries(fuzz_replay PRIVATE waveforms_support)
endif()
