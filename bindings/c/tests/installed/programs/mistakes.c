/* A mistake gives a status and a message, prints nothing, and leaves the handles usable. */

#include "check.h"

#define NULL_IS(call, name) FAILS(call, VINEA_BAD_ARGUMENT, "`" name "` is null")

static const size_t count[3] = {2, 3, 4};
static const double one[3] = {1, 1, 1};
static const double numbers[24] = {0};

static void null_pointers(vinea_mesh *mesh, vinea_monitor *monitor) {
    const vinea_array values = vinea_packed(numbers, VINEA_F64, 24, 1);
    const vinea_array nowhere = vinea_packed(NULL, VINEA_F64, 24, 1);
    vinea_totals totals = {.size = sizeof totals};
    vinea_mesh *made = mesh;
    vinea_surface *surface;
    double value = 0;
    int number;

    NULL_IS(vinea_uniform_grid(NULL, count, one, one), "mesh");
    NULL_IS(vinea_uniform_grid(&made, NULL, one, one), "count");
    CHECK(made == NULL);
    NULL_IS(vinea_uniform_grid(&made, count, one, NULL), "spacing");
    NULL_IS(vinea_rectilinear_grid(&made, NULL, &values, &values), "x");
    NULL_IS(vinea_curvilinear_grid(&made, count, NULL), "points");
    NULL_IS(vinea_unstructured_mesh(&made, &nowhere), "points->data");
    NULL_IS(vinea_procedural_mesh(&made, NULL), "procedures");
    NULL_IS(vinea_procedural_mesh(&made, &(vinea_procedures){.size = sizeof(vinea_procedures)}),
            "first_element");
    NULL_IS(vinea_add_cells(mesh, NULL), "cells");
    NULL_IS(vinea_add_cells(mesh, &(vinea_cells){.size = sizeof(vinea_cells)}), "nodes");
    NULL_IS(vinea_set_field(NULL, "f", 0, &values), "mesh");
    NULL_IS(vinea_set_field(mesh, NULL, 0, &values), "name");
    NULL_IS(vinea_set_field(mesh, "f", 0, NULL), "values");
    NULL_IS(vinea_set_function(mesh, "f", NULL), "function");
    NULL_IS(vinea_set_ghosts(mesh, NULL), "mask");
    NULL_IS(vinea_set_fixed(NULL, 0), "mesh");
    NULL_IS(vinea_allow_threads(NULL), "mesh");
    NULL_IS(vinea_add_shape(mesh, NULL, &number), "description");
    NULL_IS(vinea_add_stock_shape(mesh, VINEA_PRISM, 6, NULL), "shape");
    NULL_IS(vinea_check(NULL), "mesh");
    NULL_IS(vinea_open(NULL, NULL), "monitor");
    NULL_IS(vinea_run(NULL, NULL, NULL), "solver");
    NULL_IS(vinea_show(NULL, mesh, &number), "monitor");
    CHECK(number == VINEA_CONTINUE);
    NULL_IS(vinea_show(monitor, NULL, NULL), "mesh");
    NULL_IS(vinea_finish(monitor, NULL), "mesh");
    NULL_IS(vinea_frame_is_due(monitor, NULL), "is_due");
    NULL_IS(vinea_set_time(NULL, 1), "monitor");
    NULL_IS(vinea_plot(monitor, NULL, 1), "name");
    NULL_IS(vinea_parameter(monitor, "p", NULL, 0, 1), "value");
    NULL_IS(vinea_next_warning(monitor, NULL), "warning");
    NULL_IS(vinea_probe(mesh, "x", 1, NULL, 1, &value), "points");
    NULL_IS(vinea_probe(mesh, "x", 1, one, 1, NULL), "values");
    NULL_IS(vinea_measure(mesh, NULL, NULL, 0, &totals), "formula");
    NULL_IS(vinea_measure_tag(mesh, "x", NULL, 1, NULL), "totals");
    NULL_IS(vinea_isosurface(NULL, mesh, "x", 1), "surface");
    NULL_IS(vinea_slice(&surface, mesh, NULL, 1), "normal");
    NULL_IS(vinea_boundary(&surface, NULL), "mesh");
    NULL_IS(vinea_extract(&surface, mesh, NULL), "scene");
    NULL_IS(vinea_surface_geometry(NULL, NULL), "surface");
    NULL_IS(vinea_surface_field(NULL, "f", NULL, NULL), "values");
    NULL_IS(vinea_write_surface(NULL, "a.vtp"), "surface");
    NULL_IS(vinea_write_mesh(mesh, NULL), "path");
    OK(vinea_free_mesh(NULL));
    OK(vinea_free_surface(NULL));
    OK(vinea_close(NULL));
    OK(vinea_probe(mesh, "x", 0, NULL, 1, NULL));
}

static void wrong_sizes(vinea_mesh *mesh) {
    const size_t sizes[] = {0, sizeof(size_t), sizeof(vinea_array) + 8, SIZE_MAX};
    vinea_array values = vinea_packed(numbers, VINEA_F64, 24, 1);
    OK(vinea_set_field(mesh, "f", VINEA_ON_VERTICES, &values));
    for (int i = 0; i < 4; i++) {
        vinea_monitor *monitor;
        vinea_totals totals = {.size = sizes[i]};
        values.size = sizes[i];
        FAILS(vinea_set_field(mesh, "f", 0, &values), VINEA_BAD_ARGUMENT, "`values->size` is");
        FAILS(vinea_measure(mesh, "f", NULL, 0, &totals), VINEA_BAD_ARGUMENT, "`totals->size` is");
        FAILS(vinea_open(&monitor, &(vinea_options){.size = sizes[i]}), VINEA_BAD_ARGUMENT, "size");
    }

    values = vinea_packed(numbers, VINEA_F64, 23, 1);
    FAILS(vinea_set_field(mesh, "f", VINEA_ON_VERTICES, &values), VINEA_BAD_MESH, "23");
    FAILS(vinea_set_ghosts(mesh, &values), VINEA_BAD_MESH, "23");
    values = vinea_c_order(numbers, VINEA_F64, (size_t[]){4, 3, 2}, 1);
    FAILS(vinea_set_field(mesh, "f", 0, &values), VINEA_BAD_MESH, "the grid needs [2, 3, 4]");
    values = vinea_packed(numbers, VINEA_F64, SIZE_MAX / 2, 1);
    FAILS(vinea_set_field(mesh, "f", 0, &values), VINEA_BAD_ARGUMENT, "`values`");
    values = vinea_packed(numbers, VINEA_F64, 24, 0);
    FAILS(vinea_set_field(mesh, "f", 0, &values), VINEA_BAD_ARGUMENT, "no components");
    values = vinea_packed(numbers, 99, 24, 1);
    FAILS(vinea_set_field(mesh, "f", 0, &values), VINEA_BAD_ARGUMENT, "`values->type` is 99");
    values = vinea_packed(numbers, VINEA_F64, 24, 1);
    FAILS(vinea_set_field(mesh, "f", 2, &values), VINEA_BAD_ARGUMENT, "`location` is 2");
    FAILS(vinea_set_field(mesh, "\xe4", 0, &values), VINEA_BAD_ARGUMENT, "not UTF-8");
    values.next = &values;
    FAILS(vinea_set_field(mesh, "f", 0, &values), VINEA_BAD_ARGUMENT, "chain");
    EQUAL(probed(mesh, "f", 1.5, 1.5, 1.5), 0);

    double value[3];
    vinea_mesh *made;
    FAILS(vinea_probe(mesh, "f", 1, one, 3, value), VINEA_BAD_ARGUMENT, "has 1 components, not 3");
    FAILS(vinea_probe(mesh, "f", SIZE_MAX, one, 1, value), VINEA_BAD_ARGUMENT, "cannot have");
    FAILS(vinea_uniform_grid(&made, (size_t[]){SIZE_MAX, 2, 2}, one, one), VINEA_BAD_MESH, "large");
    FAILS(vinea_set_threads(-1), VINEA_BAD_ARGUMENT, "-1");
    FAILS(vinea_add_stock_shape(mesh, VINEA_PRISM, 7, &(int){0}), VINEA_BAD_ARGUMENT, "7");
}

static void scenes_and_files(vinea_mesh *mesh) {
    vinea_surface *surface;
    vinea_monitor *monitor;
    vinea_array values = {.size = sizeof values};
    FAILS(vinea_isosurface(&surface, mesh, "missing", 1), VINEA_BAD_SCENE, "missing");
    FAILS(vinea_slice(&surface, mesh, numbers, 1), VINEA_BAD_SCENE, "normal");
    FAILS(vinea_extract(&surface, mesh, "none.toml"), VINEA_BAD_SCENE, "none.toml");
    FAILS(vinea_extract(&surface, mesh, "version = 1\nlayer = 3"), VINEA_BAD_SCENE, "line 2");
    FAILS(vinea_open(&monitor, NULL), VINEA_NO_DISPLAY, "no display");
    FAILS(vinea_write_mesh(mesh, "no/folder/a.vtu"), VINEA_FAILED, "no/folder");
    OK(vinea_boundary(&surface, mesh));
    FAILS(vinea_surface_field(surface, "g", &values, NULL), VINEA_BAD_ARGUMENT, "[\"f\"]");
    FAILS(vinea_write_surface(surface, "a.doc"), VINEA_FAILED, "a.doc");
    OK(vinea_free_surface(surface));
}

/* The last of many cells names a point that does not exist, until the solver mends it. */
static void bad_cell(void) {
    static int32_t cells[1000][4];
    for (int n = 0; n < 1000; n++) memcpy(cells[n], (int32_t[]){0, 1, 3, 4}, sizeof cells[n]);
    const vinea_array points = vinea_packed(cube, VINEA_F64, 8, 3);
    const vinea_array nodes = vinea_packed(cells, VINEA_I32, 1000, 4);
    vinea_totals totals = {.size = sizeof totals};
    vinea_mesh *mesh;
    OK(vinea_unstructured_mesh(&mesh, &points));
    vinea_cells block = {sizeof block, VINEA_HEXAHEDRON, .nodes = &nodes};
    FAILS(vinea_add_cells(mesh, &block), VINEA_BAD_MESH, "4 nodes");
    block.shape = VINEA_TETRAHEDRON;
    OK(vinea_add_cells(mesh, &block));
    cells[999][2] = 8;
    FAILS(vinea_measure(mesh, "x", NULL, 0, &totals), VINEA_BAD_MESH, "element 999");
    FAILS(vinea_write_mesh(mesh, "bad.vtu"), VINEA_BAD_MESH, "element 999");
    cells[999][2] = 3;
    NEAR(measured(mesh, "x", VINEA_OVER_MESH).measure, 1000.0 / 6, 1e-10);
    OK(vinea_free_mesh(mesh));
}

/* A row of ten cubes, whose callbacks make one mistake at the sixth. */
enum mistake { NONE, FAILURE, NO_SHAPE, NO_STEP, NO_INDICES, FAR_INDEX, FIELD_FAILURE, REENTRY };

struct row {
    enum mistake mistake;
    vinea_mesh *mesh;
};

static int load(void *context, vinea_element *element) {
    const struct row *row = context;
    const enum mistake mistake = element->index == 5 ? row->mistake : NONE;
    if (mistake == REENTRY) {
        FAILS(vinea_check(row->mesh), VINEA_BUSY, "`mesh` is in use");
        FAILS(vinea_free_mesh(row->mesh), VINEA_BUSY, "`mesh` is in use");
    }
    element->shape = mistake == NO_SHAPE ? 0 : VINEA_HEXAHEDRON;
    for (int v = 0; v < 8 && mistake != NO_INDICES; v++) {
        memcpy(element->points[v], cube[v], sizeof cube[v]);
        element->points[v][2] += (double)element->index;
        element->vertex_indices[v] = 4 * element->index + (mistake == FAR_INDEX ? 44 : (size_t)v);
    }
    return mistake == FAILURE ? -3 : element->index < 10;
}

static int step(void *context, vinea_element *element) {
    if (((const struct row *)context)->mistake != NO_STEP || element->index != 5) element->index++;
    return load(context, element);
}

static int field(void *context, const vinea_element *element, int node, double *value) {
    *value = element->points[node][0];
    return ((const struct row *)context)->mistake == FIELD_FAILURE && element->index == 5 ? -4 : 0;
}

static void bad_callbacks(void) {
    const char *const messages[] = {
        [FAILURE] = "at element 5, `next_element` returned -3",
        [NO_SHAPE] = "gave the shape 0",
        [NO_STEP] = "left the element's index at 5",
        [NO_INDICES] = "left a vertex index unset",
        [FAR_INDEX] = "the field \"zero\" has 44 rows",
        [FIELD_FAILURE] = "the field \"f\" returned -4 on element 5",
    };
    struct row row = {NONE, NULL};
    const vinea_procedures procedures = {sizeof procedures, &row, load, step,
                                         .has_vertex_indices = 1};
    const vinea_function function = {sizeof function, &row, 1, .at_vertex = field};
    const vinea_array zero = vinea_strided(numbers, VINEA_F64, 44, 1, 0, 0);
    const vinea_options options = {sizeof options, .frames = "frames", .every = 1,
                                   .scene = "version = 1\nsize = [160, 100]"};
    vinea_monitor *monitor;
    OK(vinea_open(&monitor, &options));
    OK(vinea_procedural_mesh(&row.mesh, &procedures));
    OK(vinea_set_function(row.mesh, "f", &function));
    OK(vinea_set_field(row.mesh, "zero", VINEA_ON_VERTICES, &zero));
    OK(vinea_show(monitor, row.mesh, NULL));
    for (enum mistake mistake = FAILURE; mistake <= FIELD_FAILURE; mistake++) {
        vinea_surface *surface;
        row.mistake = mistake;
        OK(vinea_set_fixed(row.mesh, VINEA_FIXED_CELLS_AND_POINTS));
        FAILS(vinea_isosurface(&surface, row.mesh, "f", 0.5), VINEA_BAD_MESH, messages[mistake]);
        FAILS(vinea_show(monitor, row.mesh, NULL), VINEA_BAD_MESH, messages[mistake]);
        row.mistake = REENTRY;
        EQUAL(level_area(row.mesh, "f", 0.5), 10);
    }
    OK(vinea_show(monitor, row.mesh, NULL));
    OK(vinea_close(monitor));
    OK(vinea_free_mesh(row.mesh));
}

/* A message stays where it is, and one that is too long is cut. */
static void messages(void) {
    static char endless[100000];
    const char *const message = vinea_message();
    CHECK(vinea_fail(VINEA_FAILED, "first") == VINEA_FAILED && strcmp(message, "first") == 0);
    memset(endless, 'a', sizeof endless - 1);
    FAILS(vinea_fail(VINEA_BUSY, endless), VINEA_BUSY, "aaa");
    CHECK(strlen(message) > 1000 && strlen(message) < strlen(endless));
}

int main(void) {
    vinea_mesh *mesh;
    vinea_monitor *monitor;
    CHECK(strcmp(vinea_message(), "") == 0);
    OK(vinea_uniform_grid(&mesh, count, one, one));
    OK(vinea_open(&monitor, &(vinea_options){sizeof(vinea_options), .off = 1}));
    null_pointers(mesh, monitor);
    wrong_sizes(mesh);
    scenes_and_files(mesh);
    FAILS(vinea_parameter(monitor, "p", &(double){0}, 1, 0), VINEA_BAD_ARGUMENT, "no range");
    OK(vinea_close(monitor));
    OK(vinea_free_mesh(mesh));
    messages();
    bad_cell();
    bad_callbacks();
    return 0;
}
