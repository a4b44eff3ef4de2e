/* Arrays are read in place, however the solver lays them out. */

#include "check.h"

/* The box 2 x 3 x 4, with unit cells. */
enum { NI = 3, NJ = 4, NK = 5, POINTS = NI * NJ * NK, CELLS = 24 };
static const size_t count[3] = {NI, NJ, NK};
static const double zero[3] = {0, 0, 0};
static const double one[3] = {1, 1, 1};

static double linear(double x, double y, double z) { return x + 10 * y + 100 * z; }

static void check_box(vinea_mesh *mesh, const vinea_array *values) {
    OK(vinea_set_field(mesh, "f", VINEA_ON_VERTICES, values));
    OK(vinea_check(mesh));
    EQUAL(measured(mesh, "f", VINEA_OVER_BOUNDARY).measure, 52);
    NEAR(measured(mesh, "f", VINEA_OVER_MESH).integral[0], 24 * linear(1, 1.5, 2), 1e-9);
    EQUAL(probed(mesh, "f", 0.5, 2.25, 3.125), linear(0.5, 2.25, 3.125));
}

static void grids(void) {
    struct node {
        char flag;
        float value;
        double place[3];
    } nodes[POINTS];
    double c_order[NI][NJ][NK];
    int16_t with_halo[NK + 2][NJ + 2][NI + 2];
    double backwards[POINTS];
    for (int n = 0; n < POINTS; n++) {
        const int i = n % NI;
        const int j = n / NI % NJ;
        const int k = n / NI / NJ;
        const double value = linear(i, j, k);
        nodes[n] = (struct node){0, (float)value, {i, j, k}};
        c_order[i][j][k] = value;
        with_halo[k + 1][j + 1][i + 1] = (int16_t)value;
        backwards[POINTS - 1 - n] = value;
    }
    vinea_array interior = vinea_c_order(&with_halo[1][1][1], VINEA_I16, count, 1);
    interior.stride[0] = sizeof with_halo[0][0][0];
    interior.stride[1] = sizeof with_halo[0][0];
    interior.stride[2] = sizeof with_halo[0];
    const vinea_array fields[] = {
        vinea_c_order(c_order, VINEA_F64, count, 1),
        vinea_strided(&nodes[0].value, VINEA_F32, POINTS, 1, sizeof nodes[0], 0),
        vinea_strided(&backwards[POINTS - 1], VINEA_F64, POINTS, 1, -8, 0),
        interior,
    };

    const int32_t steps[] = {0, 1, 2, 3, 4};
    const vinea_array x = vinea_packed(steps, VINEA_I32, NI, 1);
    const vinea_array y = vinea_packed(steps, VINEA_I32, NJ, 1);
    const vinea_array z = vinea_packed(steps, VINEA_I32, NK, 1);
    const vinea_array points =
        vinea_strided(nodes[0].place, VINEA_F64, POINTS, 3, sizeof nodes[0], sizeof(double));
    vinea_mesh *meshes[3];
    OK(vinea_uniform_grid(&meshes[0], count, zero, one));
    OK(vinea_rectilinear_grid(&meshes[1], &x, &y, &z));
    OK(vinea_curvilinear_grid(&meshes[2], count, &points));
    for (int m = 0; m < 3; m++) {
        for (int f = 0; f < 4; f++) check_box(meshes[m], &fields[f]);
    }

    /* Changes are seen with no further call. */
    with_halo[1][1][1] = -7;
    EQUAL(probed(meshes[0], "f", 0, 0, 0), -7);
    for (int n = 0; n < POINTS; n++) nodes[n].place[0] *= 2;
    EQUAL(measured(meshes[2], "1", VINEA_OVER_MESH).measure, 48);

    uint8_t ghosts[CELLS] = {1, 1, 1, 1, 1, 1};
    const vinea_array mask = vinea_packed(ghosts, VINEA_U8, CELLS, 1);
    OK(vinea_set_ghosts(meshes[0], &mask));
    EQUAL(measured(meshes[0], "1", VINEA_OVER_MESH).measure, 18);
    EQUAL(measured(meshes[0], "1", VINEA_OVER_BOUNDARY).measure, 36);
    memset(ghosts, 0, sizeof ghosts);
    EQUAL(measured(meshes[0], "1", VINEA_OVER_BOUNDARY).measure, 52);
    for (int m = 0; m < 3; m++) OK(vinea_free_mesh(meshes[m]));

    OK(vinea_rectilinear_grid(&meshes[0], &x, &y, NULL));
    EQUAL(measured(meshes[0], "x", VINEA_OVER_MESH).integral[0], 6);
    OK(vinea_free_mesh(meshes[0]));
}

/* The unit cube with a pyramid on top, as one array for each coordinate. */
static const double house_x[9] = {0, 1, 1, 0, 0, 1, 1, 0, 0.5};
static const float house_y[9] = {0, 0, 1, 1, 0, 0, 1, 1, 0.5F};
static const int8_t house_z[9] = {0, 0, 0, 0, 1, 1, 1, 1, 4};

static void check_house(const vinea_cells *first, const vinea_cells *second) {
    vinea_array x = vinea_packed(house_x, VINEA_F64, 9, 1);
    vinea_array y = vinea_packed(house_y, VINEA_F32, 9, 1);
    const vinea_array z = vinea_packed(house_z, VINEA_I8, 9, 1);
    x.next = &y;
    y.next = &z;
    const vinea_array density = vinea_packed((double[]){2, 5}, VINEA_F64, 2, 1);
    vinea_mesh *mesh;
    OK(vinea_unstructured_mesh(&mesh, &x));
    OK(vinea_add_cells(mesh, first));
    if (second) OK(vinea_add_cells(mesh, second));
    OK(vinea_set_field(mesh, "density", VINEA_ON_ELEMENTS, &density));
    OK(vinea_set_field(mesh, "place", VINEA_ON_VERTICES, &x));
    OK(vinea_check(mesh));
    EQUAL(measured(mesh, "density", VINEA_OVER_MESH).integral[0], 7);
    EQUAL(measured(mesh, "place", VINEA_OVER_BOUNDARY).flux, 6);
    OK(vinea_free_mesh(mesh));
}

static void cells(void) {
    const int64_t from_one[] = {1, 2, 3, 4, 5, 6, 7, 8, 5, 6, 7, 8, 9};
    const vinea_array list = vinea_packed(from_one, VINEA_I64, 13, 1);
    const vinea_array offsets = vinea_packed((int32_t[]){1, 9, 14}, VINEA_I32, 3, 1);
    check_house(&(vinea_cells){sizeof(vinea_cells), .base = 1, .nodes = &list, .offsets = &offsets},
                NULL);

    const uint32_t counted[] = {8, 0, 1, 2, 3, 4, 5, 6, 7, 5, 4, 5, 6, 7, 8};
    const vinea_array prefixed = vinea_packed(counted, VINEA_U32, 15, 1);
    const vinea_array shapes =
        vinea_packed((uint8_t[]){VINEA_HEXAHEDRON, VINEA_PYRAMID}, VINEA_U8, 2, 1);
    check_house(&(vinea_cells){sizeof(vinea_cells), .nodes = &prefixed, .prefixed_count = 2,
                               .shapes = &shapes},
                NULL);

    const vinea_array lexical = vinea_packed((uint16_t[]){0, 1, 3, 2, 4, 5, 7, 6}, VINEA_U16, 1, 8);
    const vinea_array roof = vinea_packed((uint64_t[]){4, 5, 6, 7, 8}, VINEA_U64, 1, 5);
    check_house(&(vinea_cells){sizeof(vinea_cells), VINEA_HEXAHEDRON, .nodes = &lexical,
                               .order = (int[]){0, 1, 3, 2, 4, 5, 7, 6}, .order_count = 8},
                &(vinea_cells){sizeof(vinea_cells), VINEA_PYRAMID, .nodes = &roof});
}

static void polyhedra_and_promises(void) {
    double points[6][3] = {{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    const vinea_description octahedron = {
        .size = sizeof octahedron,
        .vertex_count = 6,
        .face_count = 8,
        .face_lengths = (int[]){3, 3, 3, 3, 3, 3, 3, 3},
        .face_vertices =
            (int[]){0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4, 1, 0, 5, 2, 1, 5, 3, 2, 5, 0, 3, 5},
    };
    const vinea_array places = vinea_packed(points, VINEA_F64, 6, 3);
    const vinea_array nodes = vinea_packed((int32_t[]){0, 1, 2, 3, 4, 5}, VINEA_I32, 1, 6);
    vinea_cells block = {.size = sizeof block, .nodes = &nodes};
    vinea_mesh *mesh;
    OK(vinea_unstructured_mesh(&mesh, &places));
    OK(vinea_add_shape(mesh, &octahedron, &block.shape));
    OK(vinea_add_cells(mesh, &block));
    OK(vinea_set_fixed(mesh, VINEA_FIXED_CELLS_AND_POINTS));
    EQUAL(measured(mesh, "1", VINEA_OVER_MESH).measure, 4.0 / 3);
    CHECK(isnan(probed(mesh, "z", 0, 0, 1.5)));

    /* A new promise ends the old one, and one about the cells lets the points move. */
    OK(vinea_set_fixed(mesh, VINEA_FIXED_CELLS));
    for (int height = 2; height < 4; height++) {
        points[4][2] = height;
        EQUAL(probed(mesh, "z", 0, 0, height - 0.5), height - 0.5);
    }
    OK(vinea_free_mesh(mesh));
}

static void surfaces(void) {
    double numbers[CELLS];
    double velocity[3][POINTS];
    for (int n = 0; n < CELLS; n++) numbers[n] = n;
    for (int n = 0; n < POINTS; n++) {
        velocity[0][n] = n % NI;
        velocity[1][n] = 2;
        velocity[2][n] = 3;
    }
    const vinea_array number = vinea_packed(numbers, VINEA_F64, CELLS, 1);
    const vinea_array u = vinea_strided(velocity, VINEA_F64, POINTS, 3, 8, sizeof velocity[0]);
    vinea_mesh *mesh;
    OK(vinea_uniform_grid(&mesh, count, zero, one));
    OK(vinea_set_field(mesh, "number", VINEA_ON_ELEMENTS, &number));
    OK(vinea_set_field(mesh, "u", VINEA_ON_VERTICES, &u));
    EQUAL(level_area(mesh, "u[0]", 0.5), 12);

    vinea_surface *surface;
    vinea_geometry geometry = {.size = sizeof geometry};
    vinea_array values = {.size = sizeof values};
    int location;
    OK(vinea_slice(&surface, mesh, (double[]){0, 0, 2}, 7));
    OK(vinea_surface_geometry(surface, &geometry));
    OK(vinea_surface_field(surface, "u", &values, &location));
    const double *carried = values.data;
    CHECK(location == VINEA_ON_VERTICES && values.components == 3);
    CHECK(values.count[0] == geometry.point_count && geometry.triangle_count == 12);
    OK(vinea_surface_field(surface, "number", &values, &location));
    CHECK(location == VINEA_ON_ELEMENTS && values.count[0] == geometry.triangle_count);
    CHECK(*(const double *)values.data >= 18);
    EQUAL(geometry.area, 6);
    for (size_t corner = 0; corner < 3 * geometry.triangle_count; corner++) {
        const size_t point = geometry.triangles[corner];
        EQUAL(geometry.points[3 * point + 2], 3.5);
        EQUAL(carried[3 * point], geometry.points[3 * point]);
    }
    OK(vinea_write_surface(surface, "slice.vtp"));
    OK(vinea_free_surface(surface));

    const char *const scene =
        "version = 1\n"
        "clips = [{ cut = { kind = 'plane', normal = [1, 0, 0], distance = 0.5 } }]\n"
        "layers = [{ content = { kind = 'surface' } }]";
    vinea_totals totals = {.size = sizeof totals};
    OK(vinea_measure(mesh, "u", scene, VINEA_OVER_CUT, &totals));
    CHECK(totals.components == 3 && isnan(totals.mean[3]));
    EQUAL(totals.flux, 6);
    EQUAL(totals.undefined, 0);
    EQUAL(totals.mean[2], 3);
    OK(vinea_extract(&surface, mesh, scene));
    OK(vinea_surface_geometry(surface, &geometry));
    EQUAL(geometry.area, 31);
    OK(vinea_free_surface(surface));

    /* A surface outlives its mesh. */
    OK(vinea_boundary(&surface, mesh));
    OK(vinea_write_mesh(mesh, "box.vtu"));
    OK(vinea_free_mesh(mesh));
    OK(vinea_surface_geometry(surface, &geometry));
    EQUAL(geometry.area, 52);
    OK(vinea_free_surface(surface));
}

int main(void) {
    grids();
    cells();
    polyhedra_and_promises();
    OK(vinea_set_threads(1));
    surfaces();
    return 0;
}
