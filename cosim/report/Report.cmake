# The report's page, style and scripts, compiled into the library.
foreach(file page.html style.css)
    string(MAKE_C_IDENTIFIER "report_${file}" symbol)
    monsim_embed(cosim ${symbol} "${CMAKE_CURRENT_LIST_DIR}/page/${file}")
endforeach()
