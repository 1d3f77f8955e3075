# rugose::isal: makes the writers compress with ISA-L, which is faster than zlib and writes the same
# format. Link it to every part of a program that includes a writer, or to none.
option(RUGOSE_ISAL "Define rugose::isal if ISA-L is found, and use it in our own programs" ON)
if(RUGOSE_ISAL)
  find_path(RUGOSE_ISAL_INCLUDE_DIR isa-l/igzip_lib.h)
  find_library(RUGOSE_ISAL_LIBRARY isal)
  if(RUGOSE_ISAL_INCLUDE_DIR AND RUGOSE_ISAL_LIBRARY)
    rugose_interface(isal rugose::rugose ${RUGOSE_ISAL_LIBRARY})
    target_include_directories(rugose_isal SYSTEM INTERFACE $<BUILD_INTERFACE:${RUGOSE_ISAL_INCLUDE_DIR}>)
    target_compile_definitions(rugose_isal INTERFACE RUGOSE_USE_ISAL)
  endif()
endif()
