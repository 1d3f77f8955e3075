# rugose::tiff: lets the reader of height maps open TIFF files. Link it to every part of a program that includes that
# reader, or to none. libtiff 4.5 is the first that reports errors without a global handler.
option(RUGOSE_TIFF "Define rugose::tiff if libtiff is found, and use it in our own programs" ON)
if(RUGOSE_TIFF)
  find_package(TIFF 4.5 QUIET)
  if(TIFF_FOUND)
    rugose_interface(tiff rugose::rugose TIFF::TIFF)
    target_compile_definitions(rugose_tiff INTERFACE RUGOSE_USE_TIFF)
  endif()
endif()
