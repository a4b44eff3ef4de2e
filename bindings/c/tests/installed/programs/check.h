/* Assertions for the programs that test the library. A program that passes prints nothing. */

#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <vinea.h>

#define CHECK(condition) check(condition, #condition, __LINE__)
#define OK(call) CHECK((call) == VINEA_OK)
#define FAILS(call, status, text) CHECK((call) == (status) && strstr(vinea_message(), text) != NULL)
#define NEAR(found, expected, tolerance) near(found, expected, tolerance, #found, __LINE__)
#define EQUAL(found, expected) NEAR(found, expected, 1e-12)

static inline void check(int holds, const char *what, int line) {
    if (!holds) {
        fprintf(stderr, "line %d: %s\nThe last message is: %s\n", line, what, vinea_message());
        exit(1);
    }
}

static inline void near(double found, double expected, double tolerance, const char *what,
                        int line) {
    if (!(fabs(found - expected) <= tolerance)) {
        fprintf(stderr, "line %d: %s is %.17g, not %.17g\n", line, what, found, expected);
        exit(1);
    }
}

static inline vinea_totals measured(vinea_mesh *mesh, const char *formula, int over) {
    vinea_totals totals = {.size = sizeof totals};
    OK(vinea_measure(mesh, formula, NULL, over, &totals));
    return totals;
}

static inline double probed(vinea_mesh *mesh, const char *formula, double x, double y, double z) {
    double value;
    OK(vinea_probe(mesh, formula, 1, (double[]){x, y, z}, 1, &value));
    return value;
}

static inline double level_area(vinea_mesh *mesh, const char *formula, double level) {
    vinea_surface *surface;
    vinea_geometry geometry = {.size = sizeof geometry};
    OK(vinea_isosurface(&surface, mesh, formula, level));
    OK(vinea_surface_geometry(surface, &geometry));
    OK(vinea_free_surface(surface));
    return geometry.area;
}

/* The unit cube as a hexahedron. */
static const double cube[8][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                                  {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};

#endif
