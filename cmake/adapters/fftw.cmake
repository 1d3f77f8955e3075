# rugose::fftw: makes FFTW the default Fourier transform of whatever links it. FFTW is under the GPL, so a binary that
# links it may be distributed only under the GPL. Link it to every part of a program that includes rugose, or to none.
option(RUGOSE_FFTW "Define rugose::fftw if FFTW is found, and use it in our own programs" ON)
if(RUGOSE_FFTW)
  find_path(FFTW_INCLUDE_DIR fftw3.h)
  find_library(FFTW_LIBRARY fftw3)
  if(FFTW_INCLUDE_DIR AND FFTW_LIBRARY)
    rugose_interface(fftw rugose::rugose ${FFTW_LIBRARY})
    target_include_directories(rugose_fftw SYSTEM INTERFACE $<BUILD_INTERFACE:${FFTW_INCLUDE_DIR}>)
    target_compile_definitions(rugose_fftw INTERFACE RUGOSE_USE_FFTW)
  endif()
endif()
