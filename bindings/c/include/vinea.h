/* Vinea draws simulation data where it already lives. This is its interface for C99 and C++, and
 * docs/c-and-fortran.md is the tutorial.
 *
 * - A call returns VINEA_OK or why it failed, and vinea_message() then has the details.
 * - No pointer may be NULL, unless a comment allows it.
 * - Set a struct's `size` to its sizeof, and all that you do not use to zero. Structs grow only at
 *   their end, so a program keeps working with later versions of the library.
 * - Structs and text are copied. The numbers that a vinea_array points to are not: they are read
 *   during each call that is given the mesh, and never written.
 * - A handle serves one call at a time. A second one fails with VINEA_BUSY.
 */

#ifndef VINEA_H
#define VINEA_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Status --------------------------------------------------------------------------------- */

enum {
    VINEA_OK = 0,
    VINEA_BAD_ARGUMENT = 1, /* A null pointer, a wrong size, an unknown constant */
    VINEA_BAD_MESH = 2,     /* The arrays make no mesh, or a callback has failed */
    VINEA_BAD_SCENE = 3,    /* A scene or a formula cannot be read, or does not suit the mesh */
    VINEA_NO_DISPLAY = 4,   /* There is no screen for a window */
    VINEA_FAILED = 5,       /* The system has refused: a file, the graphics device, the window */
    VINEA_BUSY = 6,         /* Another call is using the handle */
    VINEA_BUG = 7,          /* Vinea has met a fault of its own */
    VINEA_PARALLEL = 8      /* Another rank has failed, or the ranks cannot do this together */
};

/* Why this thread's last failing call failed. The next failure overwrites the text. */
const char *vinea_message(void);

/* For code that wraps this interface: makes `message` the thread's last, and returns `status`. */
int vinea_fail(int status, const char *message);

/* The library's version, such as "1.2.3". */
const char *vinea_version(void);

/* Sets how many threads later queries and monitors use. The default, 0, is one for each core, or
 * with a communicator one for each rank. */
int vinea_set_threads(int count);

/* ---- Arrays --------------------------------------------------------------------------------- */

enum {
    VINEA_F64 = 1,
    VINEA_F32 = 2,
    VINEA_I8 = 3,
    VINEA_I16 = 4,
    VINEA_I32 = 5,
    VINEA_I64 = 6,
    VINEA_U8 = 7,
    VINEA_U16 = 8,
    VINEA_U32 = 9,
    VINEA_U64 = 10
};

/* Where the solver keeps a table of numbers, with a row for each point or cell. Component c of row
 * (i, j, k) lies i * stride[0] + j * stride[1] + k * stride[2] + c * component_stride bytes from
 * `data`. Strides may be negative or zero, and nothing need be aligned. */
typedef struct vinea_array {
    size_t size;
    const void *data; /* May be NULL if there are no rows */
    int type;
    size_t count[3]; /* Rows along a grid's three indices, or {n, 1, 1} for a list */
    ptrdiff_t stride[3];
    size_t components;
    ptrdiff_t component_stride;
    const struct vinea_array *next; /* Further components, as y[] after x[]; or NULL */
} vinea_array;

/* A list with any two strides in bytes: a member of an array of structs, or a[components][rows]. */
static inline vinea_array vinea_strided(const void *data, int type, size_t rows, size_t components,
                                        ptrdiff_t stride, ptrdiff_t component_stride) {
    const vinea_array array = {
        sizeof array, data, type, {rows, 1, 1}, {stride, 0, 0}, components, component_stride, NULL};
    return array;
}

/* The list a[rows][components]. On a grid, row i + ni * (j + nj * k) belongs to (i, j, k). */
static inline vinea_array vinea_packed(const void *data, int type, size_t rows, size_t components) {
    static const ptrdiff_t bytes_of[] = {0, 8, 4, 1, 2, 4, 8, 1, 2, 4, 8};
    const ptrdiff_t bytes = type >= VINEA_F64 && type <= VINEA_U64 ? bytes_of[type] : 0;
    return vinea_strided(data, type, rows, components, (ptrdiff_t)components * bytes, bytes);
}

/* The grid a[ni][nj][nk][components], where `count` is {ni, nj, nk}. */
static inline vinea_array vinea_c_order(const void *data, int type, const size_t count[3],
                                        size_t components) {
    vinea_array array = vinea_packed(data, type, 0, components);
    ptrdiff_t stride = array.stride[0];
    for (int axis = 2; axis >= 0; axis--) {
        array.count[axis] = count[axis];
        array.stride[axis] = stride;
        stride *= (ptrdiff_t)count[axis];
    }
    return array;
}

/* ---- Meshes over arrays --------------------------------------------------------------------- */

typedef struct vinea_mesh vinea_mesh;

/* A grid of count[0] * count[1] * count[2] points. An index that is not used has a count of 1. */
int vinea_uniform_grid(vinea_mesh **mesh, const size_t count[3], const double origin[3],
                       const double spacing[3]);

/* A grid with a list of coordinates along each axis. `z`, or `y` and `z`, may be NULL. */
int vinea_rectilinear_grid(vinea_mesh **mesh, const vinea_array *x, const vinea_array *y,
                           const vinea_array *z);

/* A grid with one to three coordinates for each point. */
int vinea_curvilinear_grid(vinea_mesh **mesh, const size_t count[3], const vinea_array *points);

/* Points with one to three coordinates. Add the cells next, and then the fields. */
int vinea_unstructured_mesh(vinea_mesh **mesh, const vinea_array *points);

/* Frees a mesh, but none of the solver's arrays. NULL is allowed. */
int vinea_free_mesh(vinea_mesh *mesh);

/* The linear shapes. Their numbers and the order of their vertices are VTK's. */
enum {
    VINEA_VERTEX = 1,
    VINEA_SEGMENT = 3,
    VINEA_TRIANGLE = 5,
    VINEA_QUADRILATERAL = 9,
    VINEA_TETRAHEDRON = 10,
    VINEA_HEXAHEDRON = 12,
    VINEA_PRISM = 13,
    VINEA_PYRAMID = 14
};

/* A block of cells. */
typedef struct vinea_cells {
    size_t size;
    /* A shape above, any other VTK cell type but strips and polyhedra, or a shape that was added to
     * the mesh. With 0 and no `shapes`, cells of 4, 5, 6 and 8 nodes are the linear solids. */
    int shape;
    int base; /* The number of the first point: 0 or 1 */
    /* A row of point numbers for each cell; or, with one of the next two, one long list. */
    const vinea_array *nodes;
    const vinea_array *offsets; /* Where each cell starts in the list, and where the last ends */
    size_t prefixed_count;      /* Or the number of cells, if each starts with its node count */
    const vinea_array *shapes;  /* A VTK cell type for each cell; or NULL */
    /* Vinea's node k is a cell's node order[k], counted from 0; or NULL if they agree. */
    const int *order;
    size_t order_count;
} vinea_cells;

/* Adds a block to an unstructured mesh. Elements are numbered through the blocks in order. */
int vinea_add_cells(vinea_mesh *mesh, const vinea_cells *cells);

enum { VINEA_ON_VERTICES = 0, VINEA_ON_ELEMENTS = 1 };

/* Adds a field, or replaces that of the same name, as after the solver has swapped two arrays. On a
 * procedural mesh the rows go by vertex index or element index. */
int vinea_set_field(vinea_mesh *mesh, const char *name, int location, const vinea_array *values);

/* Marks the cells of a mesh over arrays whose entry is not 0 as another partition's. They are
 * neither drawn nor measured, and the faces towards them are not boundary. */
int vinea_set_ghosts(vinea_mesh *mesh, const vinea_array *mask);

enum { VINEA_FIXED_NOTHING = 0, VINEA_FIXED_CELLS = 1, VINEA_FIXED_CELLS_AND_POINTS = 2 };

/* Promises what stays as it is until the next call of this function, so that Vinea can keep what it
 * has worked out. Ghosts and node numbers count as cells. Fields may always change. */
int vinea_set_fixed(vinea_mesh *mesh, int fixed);

/* ---- Procedural meshes ---------------------------------------------------------------------- */

/* Callbacks get the `context` that stands beside them. They must return: no exception and no
 * longjmp may leave them. They run on the thread that called Vinea, with floating-point traps
 * masked. Those of a mesh and of a field return a negative number to fail, and so does the call
 * that led to them, with VINEA_BAD_MESH. */

/* Lets the callbacks of a mesh, its fields and its shapes run on several threads at once. */
int vinea_allow_threads(vinea_mesh *mesh);

/* One element. A mesh's callbacks fill it in, and others read it. */
typedef struct vinea_element {
    size_t size;  /* Set by Vinea */
    size_t index; /* Any number that no other element has */
    int shape;    /* A linear shape, or one that was added to the mesh */
    int ghost;    /* Not 0 if the element is another partition's */
    /* The position of each node, vertices first. Write to the room that Vinea provides, or point to
     * storage of your own that lasts until Vinea calls again. */
    double (*points)[3];
    /* Each node's number in the mesh, likewise. Used only with `has_vertex_indices`. */
    size_t *vertex_indices;
    /* The solver's own notion of where the element is: a pointer, and two numbers. */
    void *data;
    size_t position[2];
} vinea_element;

/* Which of the elements across a face is wanted. A hanging face has several. */
enum {
    VINEA_FIRST_NEIGHBOUR = 0, /* Any one, to start from */
    VINEA_NEXT_NEIGHBOUR = 1,  /* The one after that which `neighbour` holds */
    VINEA_EXACT_NEIGHBOUR = -1 /* The one that contains `point`, or is nearest to it */
};

/* A mesh as a procedurally linked list. A callback that is given an element to fill in returns 1 if
 * it has done so, and 0 if there is none. Only the first two are required. */
typedef struct vinea_procedures {
    size_t size;
    void *context;
    int (*first_element)(void *context, vinea_element *element);
    /* Finds its place from the element's `index`, `data` and `position` alone, and keeps none of
     * its own: Vinea bookmarks those to resume a traversal. */
    int (*next_element)(void *context, vinea_element *element);
    /* Without it, faces are matched by their vertices, and hanging ones by geometry. */
    int (*neighbour)(void *context, const vinea_element *element, int face, int which,
                     const double point[3], vinea_element *neighbour);
    /* 0 for an inner face, and else a positive tag: which inlet, outlet or wall it belongs to. */
    int (*boundary)(void *context, const vinea_element *element, int face);
    /* Access by index, both or neither: a number above every index, and the element of one. */
    size_t (*element_bound)(void *context);
    int (*element)(void *context, size_t index, vinea_element *element);
    int has_vertex_indices; /* If 0, vertices at exactly the same position count as one */
} vinea_procedures;

int vinea_procedural_mesh(vinea_mesh **mesh, const vinea_procedures *procedures);

/* A field that is evaluated element by element, on a mesh of either kind. */
typedef struct vinea_function {
    size_t size;
    void *context;
    size_t components;
    int location;
    int degree;        /* The highest along an edge; 0 for that of the geometry */
    int discontinuous; /* Not 0 if elements may disagree at a common vertex */
    /* Writes the components at a node, given by its local number, and returns 0. */
    int (*at_vertex)(void *context, const vinea_element *element, int node, double *value);
    /* The same at local coordinates; or NULL to interpolate between the nodes. */
    int (*at)(void *context, const vinea_element *element, const double *coord, double *value);
} vinea_function;

/* Adds a field, or replaces that of the same name. */
int vinea_set_function(vinea_mesh *mesh, const char *name, const vinea_function *function);

enum { VINEA_INSIDE = -1 };

/* A shape of the solver's own: a convex polyhedron in local coordinates, and its map into the
 * world. Each callback may be NULL, and is then derived from those above it. */
typedef struct vinea_description {
    size_t size;
    void *context;
    const char *name; /* For messages; or NULL */
    size_t vertex_count;
    size_t node_count;  /* With the further nodes of a curved shape; 0 if there are none */
    size_t coord_count; /* How many local coordinates there are */
    /* The local coordinates of one node after another. With NULL the shape is a general polyhedron
     * or polygon, which need not be convex and takes no callbacks. */
    const double *coords;
    size_t face_count; /* 0 for a polygon, whose vertices come in order */
    const int *face_lengths;
    const int *face_vertices; /* Face after face, each anticlockwise as seen from outside */
    int degree;               /* Of the map along an edge. Above 1, the element is drawn curved. */
    /* Writes the weight of each node. It is required if there are more nodes than vertices. */
    void (*shape_functions)(void *context, const double *coord, double *weights);
    void (*coord_to_world)(void *context, const vinea_element *element, const double *coord,
                           double point[3]);
    /* These two return VINEA_INSIDE, or a face that separates the point from the element. */
    int (*world_to_coord)(void *context, const vinea_element *element, const double point[3],
                          double *coord);
    int (*check_inside)(void *context, const double *coord);
} vinea_description;

/* Adds a shape to a mesh, and writes the number by which its elements and cells can name it. */
int vinea_add_shape(vinea_mesh *mesh, const vinea_description *description, int *shape);

/* Likewise for a VTK cell type with so many nodes: a polygon, or a curved element of any order. */
int vinea_add_stock_shape(vinea_mesh *mesh, int vtk_type, size_t node_count, int *shape);

/* Visits every element, and fails with a report if the mesh breaks a rule of this interface. */
int vinea_check(vinea_mesh *mesh);

/* ---- One mesh in many processes ------------------------------------------------------------- */

/* How Vinea reaches the other ranks. vinea_mpi.h fills it in for MPI.
 *
 * The messages must be Vinea's alone, and arrive in order. None has more than 4 MiB. The callbacks
 * return 0, or any other number to fail, and run only on the thread that has called Vinea. */
typedef struct vinea_communicator {
    size_t size;
    void *context;
    int rank;
    int rank_count;
    /* It may wait until the message is received. */
    int (*send)(void *context, int to, const void *bytes, int count);
    /* Writes the length of the next message from a rank, if that has arrived. It does not wait. */
    int (*poll)(void *context, int from, int *count);
    /* Receives the message that `poll` has found. */
    int (*receive)(void *context, int from, void *bytes, int count);
    void (*release)(void *context); /* Or NULL */
} vinea_communicator;

/* For callers that cannot include vinea_mpi.h: does what vinea_mpi_communicator does, with the MPI
 * that the process has loaded. That must be Open MPI, or have MPICH's binary interface. */
int vinea_find_mpi(vinea_communicator *communicator, int fortran_handle);

/* Calls `release`, once no mesh and no monitor uses the communicator any more. It is collective. */
int vinea_free_communicator(vinea_communicator *communicator);

/* Makes the mesh this rank's partition of a larger one, or with NULL a whole mesh again. Probes,
 * measurements and surfaces are then collective: all ranks make the same calls in the same order,
 * and a failure on one is one on all. Numbers come to every rank, and surfaces to rank 0, while the
 * others get empty ones. vinea_check and vinea_write_mesh still concern the partition alone. */
int vinea_set_communicator(vinea_mesh *mesh, const vinea_communicator *communicator);

/* Gives each point its number among those of all ranks: any integer of up to 53 bits. If all ranks
 * do, points with one number are one. Otherwise points at one position are. */
int vinea_set_node_numbers(vinea_mesh *mesh, const vinea_array *numbers);

/* Runs `vinea render`, `extract` or `measure` on all ranks, each of which reads its share of the
 * file. The first argument is the program's name. Rank 0 prints what the program would. */
int vinea_command(const vinea_communicator *communicator, int count, const char *const *arguments,
                  int *exit_status);

/* ---- Watching a solver ---------------------------------------------------------------------- */

/* Wherever a scene is asked for, text with a line break in it is the scene itself, in TOML, and any
 * other text names its file. */

typedef struct vinea_monitor vinea_monitor;

/* All zero is a window. The environment variables VINEA_SCENE, VINEA_FRAMES, VINEA_MOVIE,
 * VINEA_EVERY, VINEA_THREADS and VINEA_OFF override the program. */
typedef struct vinea_options {
    size_t size;
    const char *title;
    const char *scene;                  /* With NULL, Vinea chooses what to show */
    const char *frames;                 /* A folder to write frames to, in place of a window */
    const char *frames_without_display; /* The same, but only if there is no display */
    const char *movie;  /* A movie's file, in place of a window; written by vinea_finish */
    size_t every;       /* Make a frame at every so many steps, whatever that costs */
    double time_budget; /* Or the share of the time that frames may take; 0.05 if 0 */
    int extracts;       /* Not 0 to write each frame's geometry too, as .vtp */
    int paused;         /* Not 0 to pause at the first step */
    int off;            /* Not 0 to do nothing, and need no graphics driver */
    /* The ranks that each show a partition; or NULL. Opening, vinea_show, vinea_frame_is_due and
     * vinea_finish are then collective. Rank 0 draws and writes, and its options count. */
    const vinea_communicator *communicator;
} vinea_options;

/* Opens a window, which responds during the monitor's calls and only on this thread, or prepares to
 * write frames. `options` may be NULL. */
int vinea_open(vinea_monitor **monitor, const vinea_options *options);

/* Closes the window and frees the monitor. NULL is allowed. */
int vinea_close(vinea_monitor *monitor);

/* In place of those two: calls `solver` with a monitor that lasts until it returns. With a window
 * it runs on another thread, so that the window responds during long steps too. */
int vinea_run(const vinea_options *options, void (*solver)(void *context, vinea_monitor *monitor),
              void *context);

/* What the solver should do next. */
enum {
    VINEA_CONTINUE = 0,
    VINEA_CLOSED = 1, /* Go on; the user has closed the window */
    VINEA_STOP = 2    /* The user asks the solver to stop */
};

/* Call it once a step. It returns at once unless a frame is due or the user has paused. After a
 * failure the verdict is VINEA_CONTINUE, and the monitor can still be used. `verdict` may be NULL.
 */
int vinea_show(vinea_monitor *monitor, vinea_mesh *mesh, int *verdict);

/* For a solver that has work to do before it can show itself. If this writes 0, the step is counted
 * and vinea_show is to be skipped. */
int vinea_frame_is_due(vinea_monitor *monitor, int *is_due);

/* Shows the final state: as a last frame, or in the window until the user closes it. */
int vinea_finish(vinea_monitor *monitor, vinea_mesh *mesh);

/* Sets the simulated time, which labels pictures and plots. Until then steps are counted. */
int vinea_set_time(vinea_monitor *monitor, double time);

/* Adds a value to the curve of this name, such as a residual. */
int vinea_plot(vinea_monitor *monitor, const char *name, double value);

/* Offers a number as a slider, and overwrites it if the user has moved that. */
int vinea_parameter(vinea_monitor *monitor, const char *name, double *value, double low,
                    double high);

/* Takes the oldest warning, such as that the mesh has diverged, or NULL if there is none. The text
 * lasts until the next call of this function. */
int vinea_next_warning(vinea_monitor *monitor, const char **warning);

/* ---- Numbers and surfaces, with no graphics ------------------------------------------------- */

/* A `formula` is a field's name, or an expression such as "mag(curl(u))". */

/* Writes `components` numbers for each of `count` points of three coordinates; NaN outside. */
int vinea_probe(vinea_mesh *mesh, const char *formula, size_t count, const double *points,
                size_t components, double *values);

enum {
    VINEA_OVER_MESH = 0,     /* The elements, as far as the scene's clips keep them */
    VINEA_OVER_BOUNDARY = 1, /* What those leave of the boundary */
    VINEA_OVER_CUT = 2,      /* The scene's slices, or else the caps of its clips */
    VINEA_OVER_LEVEL = 3     /* The scene's isosurfaces */
};

/* What Vinea has measured. A figure that does not exist is NaN. */
typedef struct vinea_totals {
    size_t size;
    size_t components;
    double measure; /* The volume, area or length */
    double integral[9];
    double mean[9];
    double min; /* Of the value, or with several components of the magnitude */
    double max;
    double min_at[3];
    double max_at[3];
    double flux;      /* Of a vector through a surface */
    double undefined; /* How much of the measure has no finite value; the rest leaves that out */
} vinea_totals;

/* Integrates over a part of a mesh. `scene` may be NULL. */
int vinea_measure(vinea_mesh *mesh, const char *formula, const char *scene, int over,
                  vinea_totals *totals);

/* Likewise over the boundary faces that have a tag. A grid's sides have the tags 1 to 6: the
 * lowest and the highest i, then j, then k. */
int vinea_measure_tag(vinea_mesh *mesh, const char *formula, const char *scene, int tag,
                      vinea_totals *totals);

/* Extracted geometry, which owns its numbers. */
typedef struct vinea_surface vinea_surface;

/* These three carry all fields of the mesh. The plane is normal . x = distance. */
int vinea_isosurface(vinea_surface **surface, vinea_mesh *mesh, const char *formula, double level);
int vinea_slice(vinea_surface **surface, vinea_mesh *mesh, const double normal[3], double distance);
int vinea_boundary(vinea_surface **surface, vinea_mesh *mesh);

/* All that a scene shows. Each layer carries what it is coloured by. */
int vinea_extract(vinea_surface **surface, vinea_mesh *mesh, const char *scene);

/* The arrays last as long as their surface, and number its points from 0. */
typedef struct vinea_geometry {
    size_t size;
    size_t point_count;
    const double *points; /* Three numbers each */
    size_t triangle_count;
    const uint32_t *triangles; /* Three points each */
    size_t segment_count;
    const uint32_t *segments; /* Two points each */
    size_t dot_count;
    const uint32_t *dots;
    double area;
    double length;
} vinea_geometry;

int vinea_surface_geometry(vinea_surface *surface, vinea_geometry *geometry);

/* A field as packed doubles. It has a row for each point, or on VINEA_ON_ELEMENTS for each
 * triangle, then each segment, then each dot. `location` may be NULL. */
int vinea_surface_field(vinea_surface *surface, const char *name, vinea_array *values,
                        int *location);

/* Frees a surface. NULL is allowed. */
int vinea_free_surface(vinea_surface *surface);

/* These write a file in the format that its extension names, whole or not at all. A surface
 * that was gathered is written by rank 0 alone. */
int vinea_write_surface(vinea_surface *surface, const char *path);
int vinea_write_mesh(vinea_mesh *mesh, const char *path);

#ifdef __cplusplus
}
#endif

#endif
