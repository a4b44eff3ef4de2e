/* A solver that is instrumented for ParaView, and knows nothing of Vinea. Its arguments are its
 * scripts. It prints the status of each call.
 *
 * With WITH_MPI each rank has a slab. The variable BROKEN_RANK names one whose mesh is wrong. */

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include <catalyst.h>
#ifdef WITH_MPI
#include <mpi.h>
#endif

#include "../slab.h"

static slab part;

static void set_member(conduit_node *node, const char *path, size_t offset) {
    conduit_node_set_path_external_float64_ptr_detailed(node, path, (double *)part.vertices,
                                                        part.vertex_count, (int64_t)offset,
                                                        sizeof(slab_vertex), sizeof(double), 0);
}

static void set_vector(conduit_node *node, size_t offset) {
    set_member(node, "values/x", offset);
    set_member(node, "values/y", offset + sizeof(double));
    set_member(node, "values/z", offset + 2 * sizeof(double));
}

static conduit_node *field(conduit_node *mesh, const char *name, const char *association) {
    conduit_node *node = conduit_node_fetch(conduit_node_fetch(mesh, "fields"), name);
    conduit_node_set_path_char8_str(node, "association", association);
    conduit_node_set_path_char8_str(node, "topology", "mesh");
    return node;
}

static int execute(int step) {
    conduit_node *root = conduit_node_create();
    conduit_node_set_path_int64(root, "catalyst/state/timestep", step);
    conduit_node_set_path_float64(root, "catalyst/state/time", 0.5 * step);
    conduit_node_set_path_char8_str(root, "catalyst/channels/grid/type", "mesh");
    conduit_node *mesh = conduit_node_fetch(root, "catalyst/channels/grid/data");
    conduit_node_set_path_char8_str(mesh, "coordsets/coords/type", "explicit");
    set_vector(conduit_node_fetch(mesh, "coordsets/coords"), offsetof(slab_vertex, position));
    conduit_node *topology = conduit_node_fetch(mesh, "topologies/mesh");
    conduit_node_set_path_char8_str(topology, "type", "unstructured");
    conduit_node_set_path_char8_str(topology, "coordset", "coords");
    conduit_node_set_path_char8_str(topology, "elements/shape", "hex");
    conduit_node_set_path_external_int32_ptr(topology, "elements/connectivity", part.cells[0],
                                             8 * (int64_t)part.cell_count);
    set_member(field(mesh, "T", "vertex"), "values", offsetof(slab_vertex, heat));
    set_vector(field(mesh, "u", "vertex"), offsetof(slab_vertex, flow));
    conduit_node_set_path_external_uint8_ptr(field(mesh, "vtkGhostType", "element"), "values",
                                             part.ghosts, part.cell_count);
    const int status = catalyst_execute(root);
    conduit_node_destroy(root);
    return status;
}

int main(int argc, char **argv) {
    int rank = 0;
    int ranks = 1;
    conduit_node *parameters = conduit_node_create();
#ifdef WITH_MPI
    /* The ranks are numbered backwards, so that the world would not do in their place. */
    MPI_Comm reversed;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, 0, -rank, &reversed);
    MPI_Comm_rank(reversed, &rank);
    MPI_Comm_size(reversed, &ranks);
    if (!getenv("ON_THE_WORLD")) {
        conduit_node_set_path_int64(parameters, "catalyst/mpi_comm", MPI_Comm_c2f(reversed));
    }
#endif
    make_slab(&part, rank, ranks, 1);
    const char *broken = getenv("BROKEN_RANK");
    if (broken && strtol(broken, NULL, 10) == rank) part.cells[20][3] = -7;

    conduit_node_set_path_char8_str(parameters, "catalyst_load/implementation", "paraview");
    for (int i = 1; i < argc; i++) {
        char path[64];
        snprintf(path, sizeof path, "catalyst/scripts/script%d%s", i, i % 2 ? "" : "/filename");
        conduit_node_set_path_char8_str(parameters, path, argv[i]);
    }
    int statuses[5];
    statuses[0] = (int)catalyst_initialize(parameters);
    for (int step = 1; step <= 2; step++) {
        warm_slab(&part);
        statuses[step] = execute(step);
    }
    conduit_node *answer = conduit_node_create();
    statuses[3] = (int)catalyst_about(answer) + (int)catalyst_results(answer);
    statuses[4] = (int)catalyst_finalize(parameters);
    printf("%s %d %d %d %d %d\n",
           conduit_node_as_char8_str(conduit_node_fetch(answer, "catalyst/implementation")),
           statuses[0], statuses[1], statuses[2], statuses[3], statuses[4]);
    conduit_node_destroy(answer);
    conduit_node_destroy(parameters);
#ifdef WITH_MPI
    MPI_Finalize();
#endif
    return 0;
}
