# What `cmake --install` and CPack deliver. Every path in it is relative, so it can be moved.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/hkperc)

install(TARGETS hkperc hkperc_program EXPORT hkperc)
install(FILES src/include/hkperc.h TYPE INCLUDE)
install(FILES src/package/hkperc.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs slurm TYPE DOC USE_SOURCE_PERMISSIONS)
# A job script that was copied elsewhere finds its functions beside the program.
configure_file(slurm/common.sh slurm/common.sh COPYONLY)

# With build/python in PYTHONPATH, the package runs on this build.
file(GLOB python_sources CONFIGURE_DEPENDS src/python/hkperc/*.py src/python/hkperc/py.typed)
file(REMOVE_RECURSE ${PROJECT_BINARY_DIR}/python)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/hkperc)
foreach(path IN LISTS python_sources ITEMS ${PROJECT_BINARY_DIR}/libhkperc.so)
  get_filename_component(name ${path} NAME)
  file(CREATE_LINK ${path} ${PROJECT_BINARY_DIR}/python/hkperc/${name} SYMBOLIC RESULT ignored)
endforeach()

install(EXPORT hkperc NAMESPACE hkperc:: FILE hkpercConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/hkpercConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/hkpercConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH prefix_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH include_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(src/package/hkperc.pc.in hkperc.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/hkperc.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(top_level)
  set(CPACK_GENERATOR TGZ DEB)
  set(CPACK_PACKAGE_CONTACT "The hkperc developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "Finds percolation thresholds and labels the clusters of volumes, on CPUs and GPUs.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
  set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/" "/build[^/]*/")
  include(CPack)
endif()
