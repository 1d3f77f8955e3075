# rugose::io: the writers and readers of files.
find_package(ZLIB QUIET)
find_package(PNG QUIET)
find_package(tomlplusplus QUIET)
find_path(STB_INCLUDE_DIR stb/stb_easy_font.h)
if(ZLIB_FOUND AND PNG_FOUND AND tomlplusplus_FOUND AND STB_INCLUDE_DIR)
  rugose_interface(io rugose::rugose ZLIB::ZLIB PNG::PNG tomlplusplus::tomlplusplus)
  target_include_directories(rugose_io SYSTEM INTERFACE $<BUILD_INTERFACE:${STB_INCLUDE_DIR}>)
endif()
