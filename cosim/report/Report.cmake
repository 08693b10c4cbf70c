# The report's page, style and scripts, compiled into the library.
foreach(file page.html style.css signals.js rows.js timeline.js)
    string(MAKE_C_IDENTIFIER "report_${file}" symbol)
    monsim_embed(cosim ${symbol} "${CMAKE_CURRENT_LIST_DIR}/page/${file}")
endforeach()

find_file(MONSIM_DYGRAPHS dygraph.min.js PATHS ${CMAKE_SYSTEM_PREFIX_PATH}
    PATH_SUFFIXES share/javascript/dygraphs DOC "dygraphs 2, from the package libjs-dygraphs")
find_file(MONSIM_DYGRAPHS_LICENCE copyright PATHS ${CMAKE_SYSTEM_PREFIX_PATH} NO_DEFAULT_PATH
    PATH_SUFFIXES share/doc/libjs-dygraphs DOC "Its licence, which every report carries")
if(NOT MONSIM_DYGRAPHS OR NOT MONSIM_DYGRAPHS_LICENCE)
    message(FATAL_ERROR "Reports need dygraphs. Install libjs-dygraphs, or set MONSIM_DYGRAPHS "
                        "to dygraph.min.js and MONSIM_DYGRAPHS_LICENCE to its licence.")
endif()
monsim_embed(cosim report_dygraphs "${MONSIM_DYGRAPHS}")
monsim_embed(cosim report_dygraphs_licence "${MONSIM_DYGRAPHS_LICENCE}")
