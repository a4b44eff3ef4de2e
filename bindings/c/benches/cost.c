/* What the C interface costs: a step with no frame, and a level by each way to give a mesh.
 *
 *     cc -O2 cost.c $(pkg-config --cflags --libs vinea) -lm -o cost && ./cost
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <vinea.h>

/* The unit cube in N x N x N cubes of six tetrahedra. */
enum { N = 44, POINTS = (N + 1) * (N + 1) * (N + 1), CELLS = 6 * N * N * N };
enum { STEPS = 2000000, REPEATS = 15 };

static double points[POINTS][3];
static double radius[POINTS];
static int32_t cells[CELLS][4];

static void check(int status) {
    if (status != VINEA_OK) {
        fprintf(stderr, "%s\n", vinea_message());
        exit(1);
    }
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void fill(void) {
    const int stride[3] = {1, N + 1, (N + 1) * (N + 1)};
    for (int p = 0; p < POINTS; p++) {
        for (int axis = 0; axis < 3; axis++)
            points[p][axis] = (p / stride[axis] % (N + 1)) * (1.0 / N);
        radius[p] = hypot(hypot(points[p][0] - 0.5, points[p][1] - 0.5), points[p][2] - 0.5);
    }
    for (int c = 0; c < CELLS; c++) {
        const int cube = c / 6;
        const int first = c % 3;
        const int second = (first + 1 + c % 2) % 3;
        cells[c][0] = cube % N + cube / N % N * stride[1] + cube / N / N * stride[2];
        cells[c][1] = cells[c][0] + stride[first];
        cells[c][2] = cells[c][1] + stride[second];
        cells[c][3] = cells[c][2] + stride[3 - first - second];
    }
}

static int load(void *context, vinea_element *element) {
    (void)context;
    if (element->index == CELLS) return 0;
    element->shape = VINEA_TETRAHEDRON;
    for (int v = 0; v < 4; v++) {
        const int32_t point = cells[element->index][v];
        element->vertex_indices[v] = (size_t)point;
        for (int axis = 0; axis < 3; axis++) element->points[v][axis] = points[point][axis];
    }
    return 1;
}

static int next(void *context, vinea_element *element) {
    element->index++;
    return load(context, element);
}

/* The shortest time for a level, of which nothing is kept from one to the next. */
static double time_level(const char *way, vinea_mesh *mesh, double reference) {
    const vinea_array values = vinea_packed(radius, VINEA_F64, POINTS, 1);
    vinea_geometry geometry = {.size = sizeof geometry};
    double best = INFINITY;
    check(vinea_set_field(mesh, "r", VINEA_ON_VERTICES, &values));
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        vinea_surface *level;
        const double start = seconds();
        check(vinea_isosurface(&level, mesh, "r", 0.4));
        best = fmin(best, seconds() - start);
        check(vinea_surface_geometry(level, &geometry));
        check(vinea_free_surface(level));
    }
    printf("%-24s %6.1f ms, %4.1f times, area %.6f\n", way, 1e3 * best,
           reference > 0 ? best / reference : 1, geometry.area);
    return best;
}

static void time_idle_steps(vinea_mesh *mesh) {
    const vinea_options options = {sizeof options, .frames = "cost-frames", .every = STEPS + 1};
    vinea_monitor *monitor;
    check(vinea_open(&monitor, &options));
    check(vinea_show(monitor, mesh, NULL));
    const double start = seconds();
    for (int step = 0; step < STEPS; step++) check(vinea_show(monitor, mesh, NULL));
    printf("vinea_show with no frame %6.0f ns\n", 1e9 * (seconds() - start) / STEPS);
    check(vinea_close(monitor));
}

int main(void) {
    fill();
    const vinea_array places = vinea_packed(points, VINEA_F64, POINTS, 3);
    const vinea_array nodes = vinea_packed(cells, VINEA_I32, CELLS, 4);
    const vinea_cells block = {sizeof block, VINEA_TETRAHEDRON, .nodes = &nodes};
    const vinea_procedures procedures = {sizeof procedures, .first_element = load,
                                         .next_element = next, .has_vertex_indices = 1};
    vinea_mesh *arrays;
    vinea_mesh *procedural;
    check(vinea_unstructured_mesh(&arrays, &places));
    check(vinea_add_cells(arrays, &block));
    check(vinea_procedural_mesh(&procedural, &procedures));

    const double reference = time_level("arrays", arrays, 0);
    time_level("callbacks, one thread", procedural, reference);
    check(vinea_allow_threads(procedural));
    time_level("callbacks, all threads", procedural, reference);
    time_idle_steps(arrays);
    check(vinea_free_mesh(arrays));
    check(vinea_free_mesh(procedural));
    return 0;
}
