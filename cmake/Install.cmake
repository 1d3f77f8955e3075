# `cmake --install` and CPack: the headers, the package files, the manual and, if it is built, the command.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Nothing in the package is compiled, so it lies in share/.
set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/rugose)
configure_package_config_file(cmake/rugoseConfig.cmake.in rugoseConfig.cmake INSTALL_DESTINATION ${package_folder}
                              PATH_VARS CMAKE_INSTALL_INCLUDEDIR NO_CHECK_REQUIRED_COMPONENTS_MACRO)
write_basic_package_version_file(rugoseConfigVersion.cmake COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)

install(DIRECTORY include/rugose TYPE INCLUDE PATTERN page EXCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/rugoseConfig.cmake ${PROJECT_BINARY_DIR}/rugoseConfigVersion.cmake
        DESTINATION ${package_folder})
install(DIRECTORY cmake/adapters DESTINATION ${package_folder})
install(FILES LICENSE README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/rugose)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/rugose PATTERN tools EXCLUDE)
if(RUGOSE_COMMAND)
  set_target_properties(rugose_command PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS rugose_command)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_VENDOR "The rugose contributors")
  set(CPACK_PACKAGE_CONTACT ${CPACK_PACKAGE_VENDOR})
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "^${PROJECT_SOURCE_DIR}/(\\.git(/|$)|build|out/)")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ${RUGOSE_COMMAND})
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4), libxtensor-dev, libxsimd-dev, librandom123-dev")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "zlib1g-dev, libpng-dev, libtomlplusplus-dev, libstb-dev, libcli11-dev, nlohmann-json3-dev")
  include(CPack)
endif()
