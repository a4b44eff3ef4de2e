// An octree that is refined and coarsened around a rising bubble. It has no arrays and no numbered
// vertices: Vinea walks its pointers, through two callbacks.
//
//     c++ -std=c++17 -O2 adaptive.cpp $(pkg-config --cflags --libs vinea) -o adaptive
//     ./adaptive                              # a window
//     ./adaptive --frames DIR --steps N       # ten or so pictures

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <stdexcept>
#include <string>

#include <vinea.h>

namespace {

using Point = std::array<double, 3>;

// The corners of the unit cube, in the order of a hexahedron's vertices.
constexpr std::array<Point, 8> corners = {
    {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}};

struct Cell {
    Point low{};
    double width = 1;
    int level = 0;
    Cell *parent = nullptr;
    std::unique_ptr<std::array<Cell, 8>> children;

    [[nodiscard]] Point at(const Point &share) const {
        return {low[0] + width * share[0], low[1] + width * share[1], low[2] + width * share[2]};
    }
};

struct Solver {
    Cell root;
    double time = 0;
    double radius = 0.22;

    // The signed distance from the bubble's surface.
    [[nodiscard]] double distance(const Point &point) const {
        const double height = 0.5 - 0.22 * std::cos(time);
        return std::hypot(point[0] - 0.5, point[1] - 0.5, point[2] - height) - radius;
    }

    void adapt(Cell &cell) const {
        const bool is_near = std::abs(distance(cell.at({0.5, 0.5, 0.5}))) < cell.width;
        if (cell.level == 5 || (cell.level >= 2 && !is_near)) {
            cell.children.reset();
            return;
        }
        if (!cell.children) {
            cell.children = std::make_unique<std::array<Cell, 8>>();
            for (size_t i = 0; i < 8; i++) {
                const Point low =
                    cell.at({corners[i][0] / 2, corners[i][1] / 2, corners[i][2] / 2});
                (*cell.children)[i] = {low, cell.width / 2, cell.level + 1, &cell, nullptr};
            }
        }
        for (Cell &child : *cell.children) adapt(child);
    }
};

// Fills in the element for the first leaf below a cell.
int load_leaf(Cell *cell, vinea_element *element) {
    while (cell->children) cell = &cell->children->front();
    element->data = cell;
    element->shape = VINEA_HEXAHEDRON;
    for (size_t i = 0; i < 8; i++) {
        const Point point = cell->at(corners[i]);
        for (size_t axis = 0; axis < 3; axis++) element->points[i][axis] = point[axis];
    }
    return 1;
}

int first_element(void *solver, vinea_element *element) {
    return load_leaf(&static_cast<Solver *>(solver)->root, element);
}

int next_element(void * /*solver*/, vinea_element *element) {
    auto *cell = static_cast<Cell *>(element->data);
    while (cell->parent && cell == &cell->parent->children->back()) cell = cell->parent;
    element->index++;
    return cell->parent ? load_leaf(cell + 1, element) : 0;
}

int distance_at(void *solver, const vinea_element *element, int node, double *value) {
    const double *point = element->points[node];
    *value = static_cast<const Solver *>(solver)->distance({point[0], point[1], point[2]});
    return 0;
}

int level_at(void * /*solver*/, const vinea_element *element, int /*node*/, double *value) {
    *value = static_cast<const Cell *>(element->data)->level;
    return 0;
}

const char *const scene = R"(version = 1
[[clips]]
cut = { kind = "plane", normal = [0, -1, 0], distance = -0.51 }
[[layers]]
content = { kind = "surface" }
colour = { kind = "field", field = "level" }
style = "both"
[[layers]]
content = { kind = "isosurface", of = { field = "distance" }, levels = [0] }
clipped = false
)";

void check(int status) {
    if (status != VINEA_OK) throw std::runtime_error(vinea_message());
}

using Mesh = std::unique_ptr<vinea_mesh, decltype(&vinea_free_mesh)>;

Mesh mesh_of(Solver &solver) {
    vinea_procedures procedures{};
    procedures.size = sizeof procedures;
    procedures.context = &solver;
    procedures.first_element = first_element;
    procedures.next_element = next_element;
    vinea_mesh *made = nullptr;
    check(vinea_procedural_mesh(&made, &procedures));
    Mesh mesh(made, vinea_free_mesh);

    vinea_function field{};
    field.size = sizeof field;
    field.context = &solver;
    field.components = 1;
    field.at_vertex = distance_at;
    check(vinea_set_function(made, "distance", &field));
    field.location = VINEA_ON_ELEMENTS;
    field.at_vertex = level_at;
    check(vinea_set_function(made, "level", &field));
    // The callbacks only read, so they can run in parallel.
    check(vinea_allow_threads(made));
    return mesh;
}

void solve(const vinea_options &options, long steps) {
    Solver solver;
    const Mesh mesh = mesh_of(solver);
    vinea_monitor *monitor = nullptr;
    check(vinea_open(&monitor, &options));
    const std::unique_ptr<vinea_monitor, decltype(&vinea_close)> closer(monitor, vinea_close);

    int verdict = VINEA_CONTINUE;
    for (long step = 1; step <= steps && verdict != VINEA_STOP; step++) {
        check(vinea_parameter(monitor, "radius", &solver.radius, 0.05, 0.4));
        solver.time += options.frames ? 3.0 / static_cast<double>(steps) : 1e-4;
        solver.adapt(solver.root);
        check(vinea_set_time(monitor, solver.time));
        check(vinea_show(monitor, mesh.get(), &verdict));
    }
    if (verdict != VINEA_STOP) check(vinea_finish(monitor, mesh.get()));

    // Vinea finds the hanging faces by itself, so only the cube's six sides count.
    vinea_totals totals{};
    totals.size = sizeof totals;
    check(vinea_measure(mesh.get(), "level", nullptr, VINEA_OVER_BOUNDARY, &totals));
    std::printf("the boundary has the area %.10f\n", totals.measure);
}

} // namespace

int main(int argc, char **argv) try {
    vinea_options options{};
    options.size = sizeof options;
    options.title = "Bubble";
    options.scene = scene;
    long steps = 1000000;
    for (int i = 1; i < argc && steps > 0; i += 2) {
        const std::string flag = i + 1 < argc ? argv[i] : "";
        if (flag == "--frames") {
            options.frames = argv[i + 1];
        } else {
            steps = flag == "--steps" ? std::strtol(argv[i + 1], nullptr, 10) : 0;
        }
    }
    if (steps < 1) throw std::runtime_error("usage: adaptive [--frames DIR] [--steps N]");
    if (options.frames) options.every = static_cast<size_t>(steps + 9) / 10;
    solve(options, steps);
    return 0;
} catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
