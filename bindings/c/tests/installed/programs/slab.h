/* One rank's slab of the unit cube, as hexahedra over an array of structs.
 *
 * Up to three ranks have some layers of cells each, and any further rank has none. */

#ifndef SLAB_H
#define SLAB_H

#include <stdint.h>

enum { CELLS = 6, SIDE = CELLS + 1, MOST_SLABS = 3 };

typedef struct {
    int64_t number;
    double position[3];
    double heat;
    double flow[3];
} slab_vertex;

typedef struct {
    int vertex_count, cell_count;
    slab_vertex vertices[SIDE * SIDE * SIDE];
    int32_t cells[CELLS * CELLS * CELLS][8];
    uint8_t ghosts[CELLS * CELLS * CELLS];
} slab;

/* `halo` is the number of layers of ghosts on each side. */
static inline void make_slab(slab *part, int rank, int ranks, int halo) {
    static const int corners[8][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},
                                      {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};
    const int slabs = ranks < MOST_SLABS ? ranks : MOST_SLABS;
    const int own_first = CELLS * rank / slabs;
    const int own_end = CELLS * (rank + 1) / slabs;
    const int first = own_first > 0 ? own_first - halo : 0;
    const int end = own_end < CELLS ? own_end + halo : CELLS;
    part->vertex_count = rank < slabs ? SIDE * SIDE * (end - first + 1) : 0;
    part->cell_count = rank < slabs ? CELLS * CELLS * (end - first) : 0;
    for (int v = 0; v < part->vertex_count; v++) {
        const int indices[3] = {v % SIDE, v / SIDE % SIDE, first + v / SIDE / SIDE};
        const double x = indices[0] / (double)CELLS;
        const double y = indices[1] / (double)CELLS;
        const double z = indices[2] / (double)CELLS;
        const slab_vertex vertex = {
            v + first * SIDE * SIDE, {x, y, z}, x + 2 * y * y + z * z, {0.5 - y, x - 0.5, 0.2}};
        part->vertices[v] = vertex;
    }
    for (int c = 0; c < part->cell_count; c++) {
        const int layer = c / CELLS / CELLS;
        part->ghosts[c] = first + layer < own_first || first + layer >= own_end;
        for (int corner = 0; corner < 8; corner++) {
            const int *step = corners[corner];
            const int row = c / CELLS % CELLS + step[1] + SIDE * (layer + step[2]);
            part->cells[c][corner] = c % CELLS + step[0] + SIDE * row;
        }
    }
}

/* A step of time. */
static inline void warm_slab(slab *part) {
    for (int v = 0; v < part->vertex_count; v++) part->vertices[v].heat += 0.25;
}

#endif
