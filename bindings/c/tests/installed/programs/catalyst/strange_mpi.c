/* Enough of an MPI that is running to be refused: an unknown one, or with STANDARD_INTERFACE an
 * MPICH that has the constants of MPI 5. */

#include <stdio.h>

int MPI_Initialized(int *flag) {
    *flag = 1;
    return 0;
}

#ifdef STANDARD_INTERFACE
static const char *const name = "MPICH Version: 5.0";

int MPI_Abi_get_version(int *major, int *minor) {
    *major = 1;
    *minor = 0;
    return 0;
}
#else
static const char *const name = "Another MPI";
#endif

int MPI_Get_library_version(char *version, int *length) {
    *length = sprintf(version, "%s\nIts second line", name);
    return 0;
}
