/* The slabs of slab.h, joined in each of three ways. Rank 0 prints a line of figures for each,
 * which must not depend on the number of ranks, and the program checks all else itself. */

#include <stddef.h>

#include <vinea_mpi.h>

#include "check.h"
#include "slab.h"

enum { BY_POSITION, BY_NUMBERS, BY_GHOSTS };

static slab part;
static vinea_communicator world;

static vinea_array member(size_t offset, int type, size_t components) {
    return vinea_strided((char *)part.vertices + offset, type, (size_t)part.vertex_count,
                         components, sizeof(slab_vertex), sizeof(double));
}

static vinea_mesh *make_mesh(int way) {
    make_slab(&part, world.rank, world.rank_count, way == BY_GHOSTS);
    const vinea_array points = member(offsetof(slab_vertex, position), VINEA_F64, 3);
    const vinea_array heat = member(offsetof(slab_vertex, heat), VINEA_F64, 1);
    const vinea_array flow = member(offsetof(slab_vertex, flow), VINEA_F64, 3);
    const vinea_array numbers = member(offsetof(slab_vertex, number), VINEA_I64, 1);
    const vinea_array nodes = vinea_packed(part.cells, VINEA_I32, (size_t)part.cell_count, 8);
    const vinea_array ghosts = vinea_packed(part.ghosts, VINEA_U8, (size_t)part.cell_count, 1);
    const vinea_cells cells = {.size = sizeof cells, .shape = VINEA_HEXAHEDRON, .nodes = &nodes};
    vinea_mesh *mesh;
    OK(vinea_unstructured_mesh(&mesh, &points));
    OK(vinea_add_cells(mesh, &cells));
    OK(vinea_set_field(mesh, "T", VINEA_ON_VERTICES, &heat));
    OK(vinea_set_field(mesh, "u", VINEA_ON_VERTICES, &flow));
    if (way == BY_NUMBERS) OK(vinea_set_node_numbers(mesh, &numbers));
    if (way == BY_GHOSTS) OK(vinea_set_ghosts(mesh, &ghosts));
    OK(vinea_set_communicator(mesh, &world));
    return mesh;
}

static void print(double figure) {
    if (world.rank == 0) printf("%.17g ", figure);
}

static vinea_geometry geometry_of(vinea_surface *surface) {
    vinea_geometry geometry = {.size = sizeof geometry};
    OK(vinea_surface_geometry(surface, &geometry));
    CHECK((geometry.point_count > 0) == (world.rank == 0));
    return geometry;
}

static void print_figures(vinea_mesh *mesh) {
    EQUAL(measured(mesh, "1", VINEA_OVER_BOUNDARY).measure, 6);
    EQUAL(measured(mesh, "u", VINEA_OVER_MESH).integral[2], 0.2);
    EQUAL(probed(mesh, "u[1]", 0.9, 0.5, 0.95), 0.4);
    print(measured(mesh, "T", VINEA_OVER_MESH).integral[0]);
    print(measured(mesh, "average(grad(T))", VINEA_OVER_BOUNDARY).flux);
    print(level_area(mesh, "T", 2.1));

    vinea_surface *surface;
    OK(vinea_slice(&surface, mesh, (double[]){0, 0, 1}, 0.5));
    print(geometry_of(surface).area);
    OK(vinea_write_surface(surface, "slice.vtp"));
    OK(vinea_free_surface(surface));

    /* The particle winds up through every slab, and leaves at the top. */
    OK(vinea_extract(&surface, mesh,
                     "version = 1\n[[layers]]\ncontent = { kind = 'traces', of = { field = 'u' }, "
                     "seeds = { kind = 'points', points = [[0.8, 0.5, 0.01]] } }"));
    const vinea_geometry trace = geometry_of(surface);
    print(trace.length);
    for (size_t axis = 0; axis < 3 && world.rank == 0; axis++) {
        print(trace.points[3 * (trace.point_count - 1) + axis]);
    }
    OK(vinea_free_surface(surface));
    if (world.rank == 0) printf("\n");
}

/* Numbers that keep the slabs apart make walls between them, though their points coincide. */
static void check_that_numbers_decide(void) {
    vinea_mesh *mesh = make_mesh(BY_NUMBERS);
    for (int v = 0; v < part.vertex_count; v++) {
        part.vertices[v].number += (int64_t)world.rank * 10000000000;
    }
    const int slabs = world.rank_count < MOST_SLABS ? world.rank_count : MOST_SLABS;
    EQUAL(measured(mesh, "1", VINEA_OVER_BOUNDARY).measure, 4 + 2 * slabs);
    const vinea_array too_many = vinea_packed(part.cells, VINEA_I32, 500, 1);
    FAILS(vinea_set_node_numbers(mesh, &too_many), VINEA_BAD_MESH, "500");
    OK(vinea_free_mesh(mesh));
}

static int failing_value(void *context, const vinea_element *element, int node, double *value) {
    (void)context;
    (void)element;
    *value = node;
    return world.rank == 0 ? -5 : 0;
}

/* Each fault is on one rank, and all go on together afterwards. */
static void draw_and_fail(void) {
    vinea_mesh *mesh = make_mesh(BY_GHOSTS);
    vinea_monitor *monitor;
    const int is_last = world.rank == world.rank_count - 1;
    vinea_options options = {
        .size = sizeof options, .frames = "frames", .every = 1, .communicator = &world};
    options.scene = is_last ? "absent.toml" : "slab.toml";
    FAILS(vinea_open(&monitor, &options), is_last ? VINEA_BAD_SCENE : VINEA_PARALLEL, "absent");
    vinea_totals totals = {.size = sizeof totals};
    FAILS(vinea_measure(mesh, "T", options.scene, VINEA_OVER_MESH, &totals),
          is_last ? VINEA_BAD_SCENE : VINEA_PARALLEL, "absent");
    const char *const mirrored =
        "version = 1\n"
        "symmetries = [{ kind = 'mirror', normal = [1, 0, 0], distance = 0 }]\n";
    FAILS(vinea_measure(mesh, "T", mirrored, VINEA_OVER_MESH, &totals), VINEA_PARALLEL, "ranks");

    options.scene = "slab.toml";
    OK(vinea_open(&monitor, &options));
    for (int step = 1; step <= 2; step++) {
        warm_slab(&part);
        OK(vinea_set_time(monitor, 0.5 * step));
        OK(vinea_show(monitor, mesh, NULL));
    }
    const int32_t node = part.cells[20][3];
    if (world.rank == (world.rank_count > 1)) part.cells[20][3] = -7;
    CHECK(vinea_show(monitor, mesh, NULL) != VINEA_OK && strstr(vinea_message(), "vertex -7"));
    part.cells[20][3] = node;
    OK(vinea_finish(monitor, mesh));

    const vinea_function failing = {
        .size = sizeof failing, .components = 1, .at_vertex = failing_value};
    OK(vinea_set_function(mesh, "T", &failing));
    const int status = world.rank == 0 ? VINEA_BAD_MESH : VINEA_PARALLEL;
    FAILS(vinea_measure(mesh, "T", NULL, VINEA_OVER_MESH, &totals), status, "returned -5");
    FAILS(vinea_show(monitor, mesh, NULL), status, "returned -5");
    OK(vinea_close(monitor));
    OK(vinea_free_mesh(mesh));
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    OK(vinea_mpi_communicator(&world, MPI_COMM_WORLD));

    /* This would take any message of Vinea's that went by the solver's communicator. */
    int greeting = 0;
    MPI_Request request;
    MPI_Status status;
    MPI_Irecv(&greeting, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &request);

    for (int way = BY_POSITION; way <= BY_GHOSTS; way++) {
        vinea_mesh *mesh = make_mesh(way);
        print_figures(mesh);
        char piece[32];
        snprintf(piece, sizeof piece, "piece%d.vtu", world.rank);
        if (way == BY_POSITION) OK(vinea_write_mesh(mesh, piece));
        OK(vinea_free_mesh(mesh));
    }
    check_that_numbers_decide();
    draw_and_fail();

    const int own = 42;
    MPI_Send(&own, 1, MPI_INT, (world.rank + 1) % world.rank_count, 0, MPI_COMM_WORLD);
    MPI_Wait(&request, &status);
    CHECK(greeting == own);
    OK(vinea_free_communicator(&world));
    OK(vinea_free_communicator(&world));
    MPI_Finalize();
    return 0;
}
