/* A finite-difference solver for the heat equation, watched on its own array.
 *
 *     cc -O2 heat.c $(pkg-config --cflags --libs vinea) -lm -o heat
 *     ./heat                              # a window
 *     ./heat --frames DIR --steps N       # ten or so pictures
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <vinea.h>

enum { N = 48 };
#define H (1.0 / (N - 1))
#define DT (H * H / 7.0)

/* The unit cube with cold walls, and a heater that circles in it. */
static double temperature[N][N][N];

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

/* Takes one explicit step, and returns the heat that the cube holds. */
static double advance(double time, double power) {
    static double old[N][N][N];
    const double centre[3] = {0.5 + 0.27 * cos(150 * time), 0.5 + 0.27 * sin(150 * time), 0.5};
    double glow[3][N];
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < N; i++) glow[axis][i] = exp(-pow((i * H - centre[axis]) / 0.08, 2));
    }
    memcpy(old, temperature, sizeof old);
    double held = 0;
    for (int i = 1; i < N - 1; i++) {
        for (int j = 1; j < N - 1; j++) {
            for (int k = 1; k < N - 1; k++) {
                const double around = old[i - 1][j][k] + old[i + 1][j][k] + old[i][j - 1][k] +
                                      old[i][j + 1][k] + old[i][j][k - 1] + old[i][j][k + 1];
                const double source = 1e3 * power * glow[0][i] * glow[1][j] * glow[2][k];
                temperature[i][j][k] += DT * ((around - 6 * old[i][j][k]) / (H * H) + source);
                held += temperature[i][j][k] * H * H * H;
            }
        }
    }
    return held;
}

static void check(int status) {
    if (status != VINEA_OK) {
        fprintf(stderr, "%s\n", vinea_message());
        exit(1);
    }
}

int main(int argc, char **argv) {
    vinea_options options = {.size = sizeof options, .title = "Heat", .scene = scene};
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
    if (steps < 1) {
        fprintf(stderr, "usage: heat [--frames DIR] [--steps N] [--scene FILE.toml]\n");
        return 2;
    }
    if (options.frames) options.every = (size_t)(steps + 9) / 10;

    const size_t count[3] = {N, N, N};
    const vinea_array values = vinea_c_order(temperature, VINEA_F64, count, 1);
    vinea_mesh *mesh;
    vinea_monitor *monitor;
    check(vinea_uniform_grid(&mesh, count, (double[]){0, 0, 0}, (double[]){H, H, H}));
    check(vinea_set_field(mesh, "temperature", VINEA_ON_VERTICES, &values));
    check(vinea_open(&monitor, &options));

    double power = 1;
    long step = 0;
    int verdict = VINEA_CONTINUE;
    while (step < steps && verdict != VINEA_STOP) {
        check(vinea_parameter(monitor, "power", &power, 0, 3));
        const double held = advance((double)step * DT, power);
        step++;
        check(vinea_set_time(monitor, (double)step * DT));
        check(vinea_plot(monitor, "heat held", held));
        check(vinea_show(monitor, mesh, &verdict));
    }
    if (verdict != VINEA_STOP) check(vinea_finish(monitor, mesh));
    check(vinea_close(monitor));
    printf("finished after %ld steps, at power %.2f\n", step, power);

    vinea_surface *cut;
    vinea_geometry geometry = {.size = sizeof geometry};
    vinea_totals totals = {.size = sizeof totals};
    check(vinea_slice(&cut, mesh, (double[]){1, 1, 0}, 1));
    check(vinea_surface_geometry(cut, &geometry));
    check(vinea_measure(mesh, "temperature", NULL, VINEA_OVER_MESH, &totals));
    printf("the diagonal cut has the area %.10f\n", geometry.area);
    printf("the highest temperature is %.6f, at %.3f %.3f %.3f\n", totals.max, totals.max_at[0],
           totals.max_at[1], totals.max_at[2]);
    check(vinea_free_surface(cut));
    check(vinea_free_mesh(mesh));
    return 0;
}
