# cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(vinea_examples C CXX Fortran)

find_package(vinea 0.2 REQUIRED)

add_executable(heat heat.c)
target_link_libraries(heat PRIVATE vinea::vinea m)

add_executable(heat_fortran heat.f90)
target_link_libraries(heat_fortran PRIVATE vinea::fortran)

# This one needs no libvinea.so when it runs.
add_executable(adaptive adaptive.cpp)
target_compile_features(adaptive PRIVATE cxx_std_17)
target_link_libraries(adaptive PRIVATE vinea::static)

find_package(MPI COMPONENTS C)
if(MPI_FOUND)
  add_executable(heat_mpi heat_mpi.c)
  target_link_libraries(heat_mpi PRIVATE vinea::vinea MPI::MPI_C m)
endif()
