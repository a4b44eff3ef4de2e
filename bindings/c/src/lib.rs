//! Vinea for solvers in C, C++ and Fortran.
