# vinea::vinea     The shared library, for C and C++
# vinea::static    The static library
# vinea::fortran   The module `vinea` and the shared library, if Fortran is enabled

get_filename_component(_vinea_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

if(NOT TARGET vinea::vinea)
  add_library(vinea::vinea SHARED IMPORTED)
  set_target_properties(vinea::vinea PROPERTIES
    IMPORTED_LOCATION "${_vinea_prefix}/lib/libvinea.so.0"
    IMPORTED_SONAME libvinea.so.0
    INTERFACE_INCLUDE_DIRECTORIES "${_vinea_prefix}/include")

  add_library(vinea::static STATIC IMPORTED)
  set_target_properties(vinea::static PROPERTIES
    IMPORTED_LOCATION "${_vinea_prefix}/lib/libvinea.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_vinea_prefix}/include"
    INTERFACE_LINK_LIBRARIES "m;dl;pthread;rt;util")
endif()

# A compiled module suits only the compiler that made it, so each project makes its own.
if(CMAKE_Fortran_COMPILER_LOADED AND NOT TARGET vinea::fortran)
  add_library(vinea_fortran STATIC EXCLUDE_FROM_ALL "${_vinea_prefix}/include/vinea.f90")
  set_target_properties(vinea_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/vinea_module"
    POSITION_INDEPENDENT_CODE ON)
  target_include_directories(vinea_fortran PUBLIC "${CMAKE_CURRENT_BINARY_DIR}/vinea_module")
  target_link_libraries(vinea_fortran PUBLIC vinea::vinea)
  add_library(vinea::fortran ALIAS vinea_fortran)
endif()

unset(_vinea_prefix)
