/* A solver that goes on until its window is gone, and then for a hundred steps more.
 * Its arguments may be `paused`, and `beside` for a thread of its own. */

#include "check.h"

static void solve(void *context, vinea_monitor *monitor) {
    vinea_mesh *mesh = context;
    int verdict = VINEA_CONTINUE;
    while (verdict == VINEA_CONTINUE) OK(vinea_show(monitor, mesh, &verdict));
    CHECK(verdict == VINEA_CLOSED);
    for (int step = 0; step < 100; step++) OK(vinea_show(monitor, mesh, NULL));
    OK(vinea_finish(monitor, mesh));
}

int main(int argc, char **argv) {
    vinea_options options = {.size = sizeof options};
    int is_beside = 0;
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "paused") == 0) options.paused = 1;
        if (strcmp(argv[i], "beside") == 0) is_beside = 1;
    }
    vinea_mesh *mesh;
    vinea_monitor *monitor;
    OK(vinea_uniform_grid(&mesh, (size_t[]){3, 3, 3}, (double[]){0, 0, 0}, (double[]){1, 1, 1}));
    if (is_beside) {
        OK(vinea_run(&options, solve, mesh));
    } else {
        OK(vinea_open(&monitor, &options));
        solve(mesh, monitor);
        OK(vinea_close(monitor));
    }
    FAILS(vinea_open(&monitor, &options), VINEA_NO_DISPLAY, "display");
    OK(vinea_free_mesh(mesh));
    printf("finished\n");
    return 0;
}
