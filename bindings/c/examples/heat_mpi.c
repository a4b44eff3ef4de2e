/* The solver of heat.c on any number of ranks, each of which has a slab of the cube.
 *
 *     mpicc -O2 heat_mpi.c $(pkg-config --cflags --libs vinea) -lm -o heat_mpi
 *     mpirun -n 4 ./heat_mpi                              # a window, on rank 0
 *     mpirun -n 4 ./heat_mpi --frames DIR --steps N       # ten or so pictures
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <vinea_mpi.h>

enum { N = 48 };
#define H (1.0 / (N - 1))
#define DT (H * H / 7.0)

typedef double plane[N][N];

/* The planes of points from `first` to `last` along x. Neighbours both have the plane between them.
 */
typedef struct {
    int first, last;
    int below, above; /* The ranks on either side */
    /* Plane i is at [i - first + 1], after one of the rank below. One of the rank above follows. */
    plane *temperature, *old;
} slab;

static const char *const scene =
    "version = 1\n"
    "[[clips]]\n"
    "cut = { kind = 'plane', normal = [0, 0, 1], distance = 0.5 }\n"
    "[[layers]]\n"
    "content = { kind = 'surface' }\n"
    "colour = { kind = 'field', field = 'temperature' }\n"
    "isolines = 9\n"
    "[[layers]]\n"
    "content = { kind = 'isosurface', of = { field = 'temperature' }, levels = [0.4] }\n"
    "colour = { kind = 'field', field = 'temperature' }\n"
    "clipped = false\n";

/* Takes one explicit step, and returns the heat that the whole cube holds. */
static double advance(slab *own, double time, double power) {
    const int planes = own->last - own->first + 1;
    plane *old = own->old;
    MPI_Status status;
    memcpy(old, own->temperature, (size_t)(planes + 2) * sizeof(plane));
    MPI_Sendrecv(old[2], N * N, MPI_DOUBLE, own->below, 0, old[planes + 1], N * N, MPI_DOUBLE,
                 own->above, 0, MPI_COMM_WORLD, &status);
    MPI_Sendrecv(old[planes - 1], N * N, MPI_DOUBLE, own->above, 0, old[0], N * N, MPI_DOUBLE,
                 own->below, 0, MPI_COMM_WORLD, &status);

    const double centre[3] = {0.5 + 0.27 * cos(150 * time), 0.5 + 0.27 * sin(150 * time), 0.5};
    double glow[3][N];
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < N; i++) glow[axis][i] = exp(-pow((i * H - centre[axis]) / 0.08, 2));
    }
    double held = 0;
    for (int p = 1; p <= planes; p++) {
        const int i = own->first + p - 1;
        if (i == 0 || i == N - 1) continue;
        for (int j = 1; j < N - 1; j++) {
            for (int k = 1; k < N - 1; k++) {
                const double around = old[p - 1][j][k] + old[p + 1][j][k] + old[p][j - 1][k] +
                                      old[p][j + 1][k] + old[p][j][k - 1] + old[p][j][k + 1];
                const double source = 1e3 * power * glow[0][i] * glow[1][j] * glow[2][k];
                own->temperature[p][j][k] += DT * ((around - 6 * old[p][j][k]) / (H * H) + source);
                if (p < planes) held += own->temperature[p][j][k] * H * H * H;
            }
        }
    }
    double in_all;
    MPI_Allreduce(&held, &in_all, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return in_all;
}

static void quit(const char *message, int status) {
    fprintf(stderr, "%s\n", message);
    MPI_Abort(MPI_COMM_WORLD, status);
    exit(status);
}

static void check(int status) {
    if (status != VINEA_OK) quit(vinea_message(), 1);
}

static slab make_slab(int rank, int ranks) {
    if (ranks < 1 || ranks >= N) quit("each rank needs a layer of cells", 2);
    slab own = {.first = (N - 1) * rank / ranks, .last = (N - 1) * (rank + 1) / ranks};
    own.below = rank > 0 ? rank - 1 : MPI_PROC_NULL;
    own.above = rank + 1 < ranks ? rank + 1 : MPI_PROC_NULL;
    const int planes = own.last - own.first + 3;
    own.temperature = calloc((size_t)planes, sizeof(plane));
    own.old = calloc((size_t)planes, sizeof(plane));
    if (!own.temperature || !own.old) quit("there is no memory for the slab", 1);
    return own;
}

int main(int argc, char **argv) {
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    vinea_communicator world = {0};
    check(vinea_mpi_communicator(&world, MPI_COMM_WORLD));

    vinea_options options = {
        .size = sizeof options, .title = "Heat", .scene = scene, .communicator = &world};
    long steps = 100000;
    for (int i = 1; i < argc && steps > 0; i += 2) {
        const char *flag = i + 1 < argc ? argv[i] : "";
        if (strcmp(flag, "--frames") == 0) {
            options.frames = argv[i + 1];
        } else if (strcmp(flag, "--scene") == 0) {
            options.scene = argv[i + 1];
        } else {
            steps = strcmp(flag, "--steps") == 0 ? strtol(argv[i + 1], NULL, 10) : 0;
        }
    }
    if (steps < 1) quit("usage: heat_mpi [--frames DIR] [--steps N] [--scene FILE.toml]", 2);
    if (options.frames) options.every = (size_t)(steps + 9) / 10;

    /* Vinea finds the seams between the slabs by the positions of their points. */
    slab own = make_slab(world.rank, world.rank_count);
    const int planes = own.last - own.first + 1;
    const size_t count[3] = {(size_t)planes, N, N};
    const vinea_array values = vinea_c_order(own.temperature[1], VINEA_F64, count, 1);
    vinea_mesh *mesh;
    vinea_monitor *monitor;
    check(vinea_uniform_grid(&mesh, count, (double[]){own.first * H, 0, 0}, (double[]){H, H, H}));
    check(vinea_set_field(mesh, "temperature", VINEA_ON_VERTICES, &values));
    check(vinea_set_communicator(mesh, &world));
    check(vinea_open(&monitor, &options));

    double power = 1;
    long step = 0;
    int verdict = VINEA_CONTINUE;
    while (step < steps && verdict != VINEA_STOP) {
        check(vinea_parameter(monitor, "power", &power, 0, 3));
        const double held = advance(&own, (double)step * DT, power);
        step++;
        check(vinea_set_time(monitor, (double)step * DT));
        check(vinea_plot(monitor, "heat held", held));
        check(vinea_show(monitor, mesh, &verdict));
    }
    if (verdict != VINEA_STOP) check(vinea_finish(monitor, mesh));
    check(vinea_close(monitor));

    vinea_surface *cut;
    vinea_geometry geometry = {.size = sizeof geometry};
    vinea_totals totals = {.size = sizeof totals};
    check(vinea_slice(&cut, mesh, (double[]){1, 1, 0}, 1));
    check(vinea_surface_geometry(cut, &geometry));
    check(vinea_measure(mesh, "temperature", NULL, VINEA_OVER_MESH, &totals));
    if (world.rank == 0) {
        printf("finished after %ld steps, at power %.2f\n", step, power);
        printf("the diagonal cut has the area %.10f\n", geometry.area);
        printf("the highest temperature is %.6f, at %.3f %.3f %.3f\n", totals.max, totals.max_at[0],
               totals.max_at[1], totals.max_at[2]);
    }
    check(vinea_free_surface(cut));
    check(vinea_free_mesh(mesh));
    check(vinea_free_communicator(&world));
    free(own.temperature);
    free(own.old);
    MPI_Finalize();
    return 0;
}
