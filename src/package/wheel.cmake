# What `pip install` delivers beside the Python sources.
install(TARGETS hkperc LIBRARY DESTINATION hkperc)
install(TARGETS hkperc_program RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
install(FILES src/package/hkperc.1 DESTINATION ${SKBUILD_DATA_DIR}/share/man/man1)
