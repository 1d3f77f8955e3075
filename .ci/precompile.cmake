# For .ci/run, as CMAKE_PROJECT_INCLUDE: every target shares one precompiled header, made of the list PRECOMPILED.
# That would hide a missing #include, so the stages `tests` and `headers` do without it.

function(share_precompiled_header folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  foreach(target ${targets})
    get_target_property(type ${target} TYPE)
    if(type MATCHES "EXECUTABLE|OBJECT_LIBRARY" AND NOT target MATCHES "^(precompiled|header_check)$")
      target_precompile_headers(${target} REUSE_FROM precompiled)
    endif()
  endforeach()
  get_directory_property(folders DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(inner ${folders})
    share_precompiled_header(${inner})
  endforeach()
endfunction()

function(add_precompiled_header)
  file(CONFIGURE OUTPUT precompiled.cpp CONTENT "")
  add_library(precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
  target_link_libraries(precompiled PRIVATE rugose_program)
  list(TRANSFORM PRECOMPILED REPLACE "(.+)" "<\\1>")
  target_precompile_headers(precompiled PRIVATE ${PRECOMPILED})
  share_precompiled_header(${PROJECT_SOURCE_DIR})
endfunction()

cmake_language(DEFER CALL add_precompiled_header)
