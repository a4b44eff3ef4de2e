/* `vinea render`, `extract` and `measure` under MPI. Each rank reads its share of a file's pieces.
 *
 *     mpicc vinea-mpi.c $(pkg-config --cflags --libs vinea) -o vinea-mpi
 *     mpirun -n 8 ./vinea-mpi render flow.pvtu --field T --level 400 -o level.png
 */

#include <stdio.h>

#include <vinea_mpi.h>

int main(int argc, char **argv) {
    /* Vinea has threads, but calls MPI from this one alone. */
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);

    vinea_communicator world;
    int exit_status = 1;
    if (vinea_mpi_communicator(&world, MPI_COMM_WORLD) != VINEA_OK ||
        vinea_command(&world, argc, (const char *const *)argv, &exit_status) != VINEA_OK) {
        fprintf(stderr, "%s\n", vinea_message());
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    vinea_free_communicator(&world);
    MPI_Finalize();
    return exit_status;
}
