/* Vinea for a solver that uses MPI. This is compiled with the solver, against its own mpi.h, so one
 * libvinea serves every MPI. docs/c-and-fortran.md is the tutorial. */

#ifndef VINEA_MPI_H
#define VINEA_MPI_H

#include <mpi.h>

#include "vinea.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The callbacks. Their context is the communicator's Fortran handle, which needs no memory. */

static inline MPI_Comm vinea_mpi_handle(void *context) {
    return MPI_Comm_f2c((MPI_Fint)(intptr_t)context);
}

static inline int vinea_mpi_send(void *context, int to, const void *bytes, int count) {
    return MPI_Send(bytes, count, MPI_BYTE, to, 0, vinea_mpi_handle(context));
}

static inline int vinea_mpi_poll(void *context, int from, int *count) {
    int has_arrived = 0;
    MPI_Status status;
    const int code = MPI_Iprobe(from, 0, vinea_mpi_handle(context), &has_arrived, &status);
    return code == MPI_SUCCESS && has_arrived ? MPI_Get_count(&status, MPI_BYTE, count) : code;
}

static inline int vinea_mpi_receive(void *context, int from, void *bytes, int count) {
    MPI_Status status;
    return MPI_Recv(bytes, count, MPI_BYTE, from, 0, vinea_mpi_handle(context), &status);
}

static inline void vinea_mpi_release(void *context) {
    int is_finalised = 0;
    MPI_Finalized(&is_finalised);
    if (!is_finalised) {
        MPI_Comm own = vinea_mpi_handle(context);
        MPI_Comm_free(&own);
    }
}

/* Fills in a communicator for the ranks of `comm`. It is collective: it makes a duplicate, on which
 * Vinea's messages cannot meet the solver's. End it with vinea_free_communicator. */
static inline int vinea_mpi_communicator(vinea_communicator *communicator, MPI_Comm comm) {
    int is_initialised = 0;
    MPI_Comm own;
    if (!communicator || comm == MPI_COMM_NULL) {
        return vinea_fail(VINEA_BAD_ARGUMENT, "vinea_mpi_communicator: an argument is null");
    }
    MPI_Initialized(&is_initialised);
    if (!is_initialised || MPI_Comm_dup(comm, &own) != MPI_SUCCESS) {
        return vinea_fail(VINEA_FAILED, "vinea_mpi_communicator: MPI is not initialised, or "
                                        "MPI_Comm_dup has failed");
    }
    communicator->size = sizeof *communicator;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    communicator->context = (void *)(intptr_t)MPI_Comm_c2f(own);
    MPI_Comm_rank(own, &communicator->rank);
    MPI_Comm_size(own, &communicator->rank_count);
    communicator->send = vinea_mpi_send;
    communicator->poll = vinea_mpi_poll;
    communicator->receive = vinea_mpi_receive;
    communicator->release = vinea_mpi_release;
    return VINEA_OK;
}

#ifdef __cplusplus
}
#endif

#endif
