/* Meshes, fields and shapes that are only callbacks. */

#include <pthread.h>

#include "check.h"

/* The unit cube in N x N x N hexahedra, which is enough work to be shared among threads. */
enum { N = 18, CELLS = N * N * N, POINTS = (N + 1) * (N + 1) * (N + 1) };

/* The axis and the direction across each face of a hexahedron. */
static const int face_axis[6] = {2, 2, 1, 0, 1, 0};
static const int face_step[6] = {-1, 1, -1, 1, 1, -1};

static pthread_t main_thread;
static int was_elsewhere;
static int neighbour_calls;

static void note_thread(void) {
    if (!pthread_equal(pthread_self(), main_thread)) {
        __atomic_store_n(&was_elsewhere, 1, __ATOMIC_RELAXED);
    }
}

static int load(void *context, size_t index, vinea_element *element) {
    (void)context;
    note_thread();
    if (index >= CELLS) return 0;
    const size_t cell[3] = {index % N, index / N % N, index / N / N};
    element->index = index;
    element->shape = VINEA_HEXAHEDRON;
    element->position[1] = 7 * index;
    for (int v = 0; v < 8; v++) {
        element->vertex_indices[v] = 0;
        for (int axis = 2; axis >= 0; axis--) {
            const size_t step = cell[axis] + (size_t)cube[v][axis];
            element->points[v][axis] = (double)step / N;
            element->vertex_indices[v] = element->vertex_indices[v] * (N + 1) + step;
        }
    }
    return 1;
}

static int first(void *context, vinea_element *element) { return load(context, 0, element); }

static int next(void *context, vinea_element *element) {
    return load(context, element->position[1] / 7 + 1, element);
}

static size_t bound(void *context) {
    (void)context;
    return CELLS;
}

static int boundary(void *context, const vinea_element *element, int face) {
    (void)context;
    note_thread();
    const size_t cell[3] = {element->index % N, element->index / N % N, element->index / N / N};
    return cell[face_axis[face]] == (face_step[face] < 0 ? 0 : N - 1) ? face + 1 : 0;
}

static int neighbour(void *context, const vinea_element *element, int face, int which,
                     const double point[3], vinea_element *across) {
    (void)point;
    __atomic_add_fetch(&neighbour_calls, 1, __ATOMIC_RELAXED);
    if (which == VINEA_NEXT_NEIGHBOUR || boundary(context, element, face)) return 0;
    const size_t stride = (size_t[]){1, N, (size_t)N * N}[face_axis[face]];
    return load(context, face_step[face] < 0 ? element->index - stride : element->index + stride,
                across);
}

static int height(void *context, const vinea_element *element, int node, double *value) {
    (void)context;
    note_thread();
    *value = element->points[node][2];
    return element->shape == VINEA_HEXAHEDRON && element->position[1] == 7 * element->index ? 0
                                                                                            : -1;
}

static const vinea_function height_field = {sizeof height_field, .components = 1,
                                            .at_vertex = height};

static void every_set_of_procedures_gives_the_same(void) {
    static float numbers[POINTS];
    for (int n = 0; n < POINTS; n++) numbers[n] = (float)(n % (N + 1));
    const vinea_array steps = vinea_packed(numbers, VINEA_F32, POINTS, 1);
    const char *const traces =
        "version = 1\n[[layers]]\ncontent = { kind = 'traces', of = { field = 'vec(0, 0, 1)' }, "
        "seeds = { kind = 'points', points = [[0.3, 0.4, 0.25]] } }";

    for (int offered = 0; offered < 6; offered++) {
        vinea_procedures procedures = {sizeof procedures, .first_element = first,
                                       .next_element = next, .has_vertex_indices = offered > 0};
        if (offered == 2 || offered >= 4) procedures.boundary = boundary;
        if (offered >= 3) procedures.neighbour = neighbour;
        if (offered == 5) {
            procedures.element_bound = bound;
            procedures.element = load;
        }
        vinea_mesh *mesh;
        OK(vinea_procedural_mesh(&mesh, &procedures));
        OK(vinea_set_function(mesh, "height", &height_field));
        if (offered == 5) OK(vinea_check(mesh));
        NEAR(level_area(mesh, "height + x", 1), sqrt(2), 1e-11);
        EQUAL(measured(mesh, "height", VINEA_OVER_BOUNDARY).integral[0], 3);
        if (procedures.has_vertex_indices) {
            OK(vinea_set_field(mesh, "steps", VINEA_ON_VERTICES, &steps));
            EQUAL(probed(mesh, "steps", 0.3, 0.2, 0.1), 0.3 * N);
        }
        if (procedures.boundary) {
            vinea_totals top = {.size = sizeof top};
            OK(vinea_measure_tag(mesh, "height", NULL, 2, &top));
            EQUAL(top.integral[0], 1);
        }

        vinea_surface *line;
        vinea_geometry geometry = {.size = sizeof geometry};
        neighbour_calls = 0;
        OK(vinea_extract(&line, mesh, traces));
        OK(vinea_surface_geometry(line, &geometry));
        NEAR(geometry.length, 0.75, 1e-9);
        CHECK((neighbour_calls > 0) == (procedures.neighbour != NULL));
        OK(vinea_free_surface(line));
        OK(vinea_free_mesh(mesh));
    }
}

static void callbacks_stay_on_one_thread_until_more_are_allowed(void) {
    const vinea_procedures procedures = {sizeof procedures, .first_element = first,
                                         .next_element = next, .has_vertex_indices = 1};
    const vinea_options options = {
        sizeof options, .frames = "frames", .every = 1,
        .scene =
            "version = 1\nsize = [160, 100]\nwarp = { by = { field = 'height' }, factor = 1 }"};
    vinea_mesh *mesh;
    vinea_monitor *monitor;
    OK(vinea_procedural_mesh(&mesh, &procedures));
    OK(vinea_set_function(mesh, "height", &height_field));
    OK(vinea_open(&monitor, &options));
    OK(vinea_show(monitor, mesh, NULL));
    CHECK(!was_elsewhere);
    OK(vinea_allow_threads(mesh));
    OK(vinea_show(monitor, mesh, NULL));
    CHECK(was_elsewhere);
    was_elsewhere = 0;
    EQUAL(level_area(mesh, "height", 0.3), 1);
    CHECK(was_elsewhere);
    OK(vinea_close(monitor));
    OK(vinea_free_mesh(mesh));
}

/* The unit cube, and beside it two halves of another. Their addresses serve as indices. */
static struct box {
    double low[3];
    double height;
    int is_ghost;
} boxes[3] = {{{0, 0, 0}, 1, 0}, {{1, 0, 0}, 0.5, 0}, {{1, 0, 0.5}, 0.5, 0}};

static int load_box(struct box *box, vinea_element *element) {
    if (box == boxes + 3) return 0;
    element->index = (size_t)box;
    element->data = box;
    element->shape = VINEA_HEXAHEDRON;
    element->ghost = box->is_ghost;
    for (int v = 0; v < 8; v++) {
        for (int axis = 0; axis < 3; axis++) {
            element->points[v][axis] =
                box->low[axis] + cube[v][axis] * (axis == 2 ? box->height : 1);
        }
    }
    return 1;
}

static int first_box(void *context, vinea_element *element) { return load_box(context, element); }

static int next_box(void *context, vinea_element *element) {
    (void)context;
    return load_box((struct box *)element->data + 1, element);
}

static int box_across(void *context, const vinea_element *element, int face, int which,
                      const double point[3], vinea_element *across) {
    enum { BOTTOM = 0, TOP = 1, RIGHT = 3, LEFT = 5 };
    (void)context;
    if (element->data == boxes) {
        if (face != RIGHT) return 0;
        if (which == VINEA_NEXT_NEIGHBOUR) return load_box((struct box *)across->data + 1, across);
        return load_box(&boxes[which == VINEA_EXACT_NEIGHBOUR && point[2] > 0.5 ? 2 : 1], across);
    }
    if (which == VINEA_NEXT_NEIGHBOUR) return 0;
    if (face == LEFT) return load_box(boxes, across);
    if (element->data == &boxes[1]) return face == TOP && load_box(&boxes[2], across);
    return face == BOTTOM && load_box(&boxes[1], across);
}

static void faces_can_hang(int has_neighbours) {
    const vinea_procedures procedures = {sizeof procedures, boxes, first_box, next_box,
                                         .neighbour = has_neighbours ? box_across : NULL};
    const char *const traces =
        "version = 1\n[[layers]]\ncontent = { kind = 'traces', of = { field = 'vec(1, 0, 0)' }, "
        "seeds = { kind = 'points', points = [[0.5, 0.5, 0.2], [0.5, 0.5, 0.8]] } }";
    vinea_mesh *mesh;
    vinea_surface *lines;
    vinea_geometry geometry = {.size = sizeof geometry};
    boxes[2].is_ghost = 0;
    OK(vinea_procedural_mesh(&mesh, &procedures));
    OK(vinea_check(mesh));
    EQUAL(measured(mesh, "1", VINEA_OVER_BOUNDARY).measure, 10);
    OK(vinea_extract(&lines, mesh, traces));
    OK(vinea_surface_geometry(lines, &geometry));
    NEAR(geometry.length, 3, 1e-9);
    boxes[2].is_ghost = 1;
    EQUAL(measured(mesh, "1", VINEA_OVER_MESH).measure, 1.5);
    OK(vinea_free_surface(lines));
    OK(vinea_free_mesh(mesh));
}

/* One element, whose shape and nodes are the context's. */
struct single {
    int shape;
    double points[10][3];
};

static int only(void *context, vinea_element *element) {
    struct single *single = context;
    element->shape = single->shape;
    element->points = single->points;
    element->data = single;
    return 1;
}

static int none(void *context, vinea_element *element) {
    (void)context;
    (void)element;
    return 0;
}

static vinea_mesh *mesh_of(struct single *single) {
    const vinea_procedures procedures = {sizeof procedures, single, .first_element = only,
                                         .next_element = none};
    vinea_mesh *mesh;
    OK(vinea_procedural_mesh(&mesh, &procedures));
    return mesh;
}

/* A sector of a thick pipe: the radius runs from 1 to 2, the angle to 1, and the height to 1. */
static int inversions;

static void sector_to_world(void *context, const vinea_element *element, const double *coord,
                            double point[3]) {
    CHECK(element->data == context);
    point[0] = (1 + coord[0]) * cos(coord[1]);
    point[1] = (1 + coord[0]) * sin(coord[1]);
    point[2] = coord[2];
}

static int sector_inside(void *context, const double *coord) {
    (void)context;
    for (int face = 0; face < 6; face++) {
        if (face_step[face] * (coord[face_axis[face]] - 0.5) > 0.5 + 1e-9) return face;
    }
    return VINEA_INSIDE;
}

static int sector_to_coord(void *context, const vinea_element *element, const double point[3],
                           double *coord) {
    (void)element;
    inversions++;
    coord[0] = hypot(point[0], point[1]) - 1;
    coord[1] = atan2(point[1], point[0]);
    coord[2] = point[2];
    return sector_inside(context, coord);
}

static int angle_at_vertex(void *context, const vinea_element *element, int node, double *value) {
    (void)context;
    (void)element;
    *value = cube[node][1];
    return 0;
}

static int square_at(void *context, const vinea_element *element, const double *coord,
                     double *value) {
    (void)context;
    (void)element;
    *value = coord[1] * coord[1];
    return 0;
}

static void a_shape_is_its_three_maps(int has_inverse) {
    struct single single;
    const vinea_element element = {.data = &single};
    for (int v = 0; v < 8; v++) sector_to_world(&single, &element, cube[v], single.points[v]);
    const vinea_description sector = {
        .size = sizeof sector,
        .context = &single,
        .name = "sector",
        .vertex_count = 8,
        .coord_count = 3,
        .coords = (const double *)cube,
        .face_count = 6,
        .face_lengths = (int[]){4, 4, 4, 4, 4, 4},
        .face_vertices =
            (int[]){0, 3, 2, 1, 4, 5, 6, 7, 0, 1, 5, 4, 1, 2, 6, 5, 2, 3, 7, 6, 0, 4, 7, 3},
        .degree = 4,
        .coord_to_world = sector_to_world,
        .world_to_coord = has_inverse ? sector_to_coord : NULL,
        .check_inside = has_inverse ? sector_inside : NULL,
    };
    vinea_mesh *mesh = mesh_of(&single);
    vinea_function field = {sizeof field, .components = 1, .at_vertex = angle_at_vertex};
    OK(vinea_add_shape(mesh, &sector, &single.shape));
    OK(vinea_set_function(mesh, "angle", &field));
    field.degree = 2;
    field.at = square_at;
    OK(vinea_set_function(mesh, "square", &field));
    OK(vinea_check(mesh));

    inversions = 0;
    NEAR(probed(mesh, "angle", 1.99 * cos(0.45), 1.99 * sin(0.45), 0.3), 0.45, 1e-9);
    NEAR(probed(mesh, "square", 1.5 * cos(0.4), 1.5 * sin(0.4), 0.3), 0.16, 1e-9);
    CHECK(isnan(probed(mesh, "angle", 0.99 * cos(0.5), 0.99 * sin(0.5), 0.3)));
    CHECK((inversions > 0) == has_inverse);
    NEAR(measured(mesh, "angle", VINEA_OVER_MESH).measure, 1.5, 1e-6);
    NEAR(measured(mesh, "angle", VINEA_OVER_MESH).integral[0], 0.75, 1e-6);
    NEAR(level_area(mesh, "z", 0.5), 1.5, 0.01);
    OK(vinea_free_mesh(mesh));
}

static void quadratic_weights(void *context, const double *coord, double *weights) {
    (void)context;
    const double share[3] = {1 - coord[0] - coord[1], coord[0], coord[1]};
    for (int v = 0; v < 3; v++) {
        weights[v] = share[v] * (2 * share[v] - 1);
        weights[3 + v] = 4 * share[v] * share[(v + 1) % 3];
    }
}

/* One side of a triangle bulges, by a parabola with the area 1/6. */
static void a_curved_shape_is_stock_or_its_weights(int is_stock) {
    struct single single = {
        0, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0.5, -0.25, 0}, {0.5, 0.5, 0}, {0, 0.5, 0}}};
    const vinea_description own = {
        .size = sizeof own,
        .vertex_count = 3,
        .node_count = 6,
        .coord_count = 2,
        .coords = (double[]){0, 0, 1, 0, 0, 1, 0.5, 0, 0.5, 0.5, 0, 0.5},
        .degree = 2,
        .shape_functions = quadratic_weights,
    };
    const int vtk_quadratic_triangle = 22;
    vinea_mesh *mesh = mesh_of(&single);
    OK(is_stock ? vinea_add_stock_shape(mesh, vtk_quadratic_triangle, 6, &single.shape)
                : vinea_add_shape(mesh, &own, &single.shape));
    OK(vinea_check(mesh));
    NEAR(measured(mesh, "1", VINEA_OVER_MESH).measure, 2.0 / 3, 1e-9);
    NEAR(probed(mesh, "y", 0.5, -0.2, 0), -0.2, 1e-9);
    OK(vinea_free_mesh(mesh));
}

int main(void) {
    main_thread = pthread_self();
    OK(vinea_set_threads(2));
    every_set_of_procedures_gives_the_same();
    callbacks_stay_on_one_thread_until_more_are_allowed();
    for (int variant = 0; variant < 2; variant++) {
        faces_can_hang(variant);
        a_shape_is_its_three_maps(variant);
        a_curved_shape_is_stock_or_its_weights(variant);
    }
    return 0;
}
