# rugose::hdf5: checkpoints. FindHDF5 would need the C language enabled in every project that uses it.
option(RUGOSE_HDF5 "Define rugose::hdf5 if HDF5 is found, and use it in our own programs" ON)
if(RUGOSE_HDF5)
  find_package(ZLIB QUIET)
  find_path(RUGOSE_HDF5_INCLUDE_DIR hdf5.h HINTS ${HDF5_ROOT} ENV HDF5_ROOT PATH_SUFFIXES include hdf5/serial hdf5/openmpi hdf5/mpich)

  # The headers of a parallel HDF5 include those of MPI, although a checkpoint is written by one process.
  set(hdf5_parallel "")
  file(GLOB hdf5_settings ${RUGOSE_HDF5_INCLUDE_DIR}/H5pubconf*.h)
  foreach(hdf5_file ${hdf5_settings})
    file(STRINGS ${hdf5_file} hdf5_lines REGEX "^#define H5_HAVE_PARALLEL 1")
    list(APPEND hdf5_parallel ${hdf5_lines})
  endforeach()
  set(hdf5_mpi "")
  if(hdf5_parallel)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI QUIET COMPONENTS CXX)
    set(hdf5_mpi MPI::MPI_CXX)
  endif()

  # Debian names each kind of library after the folder of its headers.
  get_filename_component(hdf5_kind ${RUGOSE_HDF5_INCLUDE_DIR} NAME)
  find_library(RUGOSE_HDF5_LIBRARY NAMES hdf5_${hdf5_kind} hdf5 hdf5_serial NAMES_PER_DIR HINTS ${HDF5_ROOT} ENV HDF5_ROOT PATH_SUFFIXES lib lib64)
  if(ZLIB_FOUND AND RUGOSE_HDF5_INCLUDE_DIR AND RUGOSE_HDF5_LIBRARY AND (NOT hdf5_parallel OR MPI_CXX_FOUND))
    rugose_interface(hdf5 rugose::rugose ZLIB::ZLIB ${RUGOSE_HDF5_LIBRARY} ${hdf5_mpi})
    target_include_directories(rugose_hdf5 SYSTEM INTERFACE ${RUGOSE_HDF5_INCLUDE_DIR})
    target_compile_definitions(rugose_hdf5 INTERFACE RUGOSE_USE_HDF5)
  endif()
endif()
