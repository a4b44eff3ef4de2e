/* Vinea leaves a solver's signals and floating-point mode as they were, even when it diverges. */

#include <fenv.h>
#include <signal.h>

#include "check.h"

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW, LAST_SIGNAL = 31 };

static struct sigaction handlers[LAST_SIGNAL + 1];

static void check_undisturbed(void) {
    CHECK(fegetexcept() == TRAPS && fegetround() == FE_UPWARD);
    CHECK(fetestexcept(FE_ALL_EXCEPT) == FE_UNDERFLOW);
    for (int number = 1; number <= LAST_SIGNAL; number++) {
        struct sigaction now;
        CHECK(sigaction(number, NULL, &now) == 0 && now.sa_handler == handlers[number].sa_handler);
    }
}

static void solve(void *context, vinea_monitor *monitor) {
    check_undisturbed();
    double points[8][3];
    double values[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    memcpy(points, cube, sizeof points);
    const vinea_array places = vinea_packed(points, VINEA_F64, 8, 3);
    const vinea_array field = vinea_packed(values, VINEA_F64, 8, 1);
    const vinea_array nodes = vinea_packed((int32_t[]){0, 1, 3, 4, 1, 2, 3, 6}, VINEA_I32, 2, 4);
    vinea_mesh *mesh;
    OK(vinea_unstructured_mesh(&mesh, &places));
    OK(vinea_add_cells(mesh, &(vinea_cells){sizeof(vinea_cells), .nodes = &nodes}));
    OK(vinea_set_field(mesh, "f", VINEA_ON_VERTICES, &field));

    const char *warning;
    OK(vinea_show(monitor, mesh, NULL));
    OK(vinea_next_warning(monitor, &warning));
    CHECK(warning == NULL);
    values[0] = INFINITY;
    values[1] = NAN;
    points[6][0] = NAN;
    OK(vinea_plot(monitor, "residual", NAN));
    OK(vinea_show(monitor, mesh, NULL));
    OK(vinea_next_warning(monitor, &warning));
    CHECK(warning != NULL && strstr(warning, "finite") != NULL);
    double value;
    OK(vinea_probe(mesh, "log(-f) / 0", 1, cube[3], 1, &value));
    OK(vinea_free_mesh(mesh));
    check_undisturbed();
    if (context) FAILS(vinea_close(monitor), VINEA_BAD_ARGUMENT, "vinea_run");
}

int main(void) {
    for (int number = 1; number <= LAST_SIGNAL; number++)
        sigaction(number, NULL, &handlers[number]);
    feenableexcept(TRAPS);
    fesetround(FE_UPWARD);
    const fexcept_t underflow = FE_UNDERFLOW;
    fesetexceptflag(&underflow, FE_ALL_EXCEPT);

    vinea_options options = {sizeof options, .frames_without_display = "frames", .every = 1,
                             .scene = "version = 1\nsize = [160, 100]"};
    vinea_monitor *monitor;
    OK(vinea_open(&monitor, &options));
    solve(NULL, monitor);
    OK(vinea_close(monitor));
    OK(vinea_run(&options, solve, &options));
    check_undisturbed();
    return 0;
}
