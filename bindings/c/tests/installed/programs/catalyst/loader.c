/* A stand-in for libcatalyst: its loader, and enough of Conduit's nodes. Where Conduit would throw
 * an exception, it aborts. */

#include <assert.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "catalyst.h"

enum { OBJECT = 1, INT32 = 5, INT64 = 6, UINT8 = 7, FLOAT64 = 12, TEXT = 13 };
enum { MAX_CHILDREN = 8, MAX_NAME = 64, MAX_TEXT = 512 };

typedef struct {
    int64_t id, count, stride;
} datatype;

struct conduit_node {
    char name[MAX_NAME];
    datatype type;
    void *data;
    char own[MAX_TEXT];
    conduit_node *children[MAX_CHILDREN];
    int64_t child_count;
};

conduit_node *conduit_node_create(void) { return calloc(1, sizeof(conduit_node)); }

void conduit_node_destroy(conduit_node *node) {
    for (int i = 0; i < node->child_count; i++) conduit_node_destroy(node->children[i]);
    free(node);
}

static conduit_node *add_child(conduit_node *node) {
    assert(node->child_count < MAX_CHILDREN);
    node->type.id = OBJECT;
    return node->children[node->child_count++] = conduit_node_create();
}

static conduit_node *find(conduit_node *node, const char *path, int creates) {
    const size_t length = strcspn(path, "/");
    conduit_node *child = NULL;
    for (int i = 0; i < node->child_count; i++) {
        const char *name = node->children[i]->name;
        if (strlen(name) == length && strncmp(name, path, length) == 0) child = node->children[i];
    }
    if (!child && creates) {
        child = add_child(node);
        snprintf(child->name, MAX_NAME, "%.*s", (int)length, path);
    }
    return child && path[length] ? find(child, path + length + 1, creates) : child;
}

conduit_node *conduit_node_fetch(conduit_node *node, const char *path) {
    return find(node, path, 1);
}

static void borrow(conduit_node *node, const char *path, datatype type, void *data) {
    conduit_node *leaf = find(node, path, 1);
    leaf->type = type;
    leaf->data = data;
}

static void copy(conduit_node *node, const char *path, datatype type, const void *data) {
    assert(type.count * type.stride <= MAX_TEXT);
    char *own = find(node, path, 1)->own;
    borrow(node, path, type, memcpy(own, data, (size_t)(type.count * type.stride)));
}

void conduit_node_set_path_char8_str(conduit_node *node, const char *path, const char *text) {
    copy(node, path, (datatype){TEXT, (int64_t)strlen(text) + 1, 1}, text);
}

void conduit_node_set_path_int64(conduit_node *node, const char *path, int64_t value) {
    copy(node, path, (datatype){INT64, 1, sizeof value}, &value);
}

void conduit_node_set_path_float64(conduit_node *node, const char *path, double value) {
    copy(node, path, (datatype){FLOAT64, 1, sizeof value}, &value);
}

void conduit_node_set_path_external_uint8_ptr(conduit_node *node, const char *path, uint8_t *data,
                                              int64_t count) {
    borrow(node, path, (datatype){UINT8, count, sizeof *data}, data);
}

void conduit_node_set_path_external_int32_ptr(conduit_node *node, const char *path, int32_t *data,
                                              int64_t count) {
    borrow(node, path, (datatype){INT32, count, sizeof *data}, data);
}

void conduit_node_set_path_external_float64_ptr_detailed(conduit_node *node, const char *path,
                                                         double *data, int64_t count,
                                                         int64_t offset, int64_t stride,
                                                         int64_t bytes, int64_t endianness) {
    assert(bytes == sizeof *data && endianness == 0);
    borrow(node, path, (datatype){FLOAT64, count, stride}, (char *)data + offset);
}

char *conduit_node_as_char8_str(conduit_node *node) {
    assert(node->type.id == TEXT);
    return node->data;
}

int CONDUIT(node_has_path)(conduit_node *node, const char *path) {
    return find(node, path, 0) != NULL;
}

conduit_node *CONDUIT(node_fetch_existing)(conduit_node *node, const char *path) {
    assert(find(node, path, 0));
    return find(node, path, 0);
}

conduit_node *CONDUIT(node_child)(conduit_node *node, int64_t place) {
    assert(place < node->child_count);
    return node->children[place];
}

int64_t CONDUIT(node_number_of_children)(conduit_node *node) { return node->child_count; }
char *CONDUIT(node_name)(conduit_node *node) { return strdup(node->name); }
datatype *CONDUIT(node_dtype)(conduit_node *node) { return &node->type; }
int64_t CONDUIT(datatype_id)(datatype *type) { return type->id; }
int64_t CONDUIT(datatype_number_of_elements)(datatype *type) { return type->count; }
int64_t CONDUIT(datatype_stride)(datatype *type) { return type->stride; }

void *CONDUIT(node_element_ptr)(conduit_node *node, int64_t place) {
    return (char *)node->data + place * node->type.stride;
}

static const struct {
    int version;
    int (*initialize)(const conduit_node *);
    int (*execute)(const conduit_node *);
    int (*finalize)(const conduit_node *);
    int (*about)(conduit_node *);
    int (*results)(conduit_node *);
    uint64_t conduit_is_external;
} *table;

int catalyst_initialize(const conduit_node *parameters) {
    const char *folder = getenv("CATALYST_IMPLEMENTATION_PATHS");
    const char *name = getenv("CATALYST_IMPLEMENTATION_NAME");
    assert(folder && name);
    char path[MAX_TEXT];
    snprintf(path, sizeof path, "%s/libcatalyst-%s.so", folder, name);
    /* NOLINTNEXTLINE(clang-analyzer-optin.taint.GenericTaint): that is a loader's job. */
    void *library = dlopen(path, RTLD_LAZY | RTLD_GLOBAL);
    assert(library);
    table = dlsym(library, "catalyst_api_impl");
#ifdef EXTERNAL_CONDUIT
    assert(table->version == 2 && table->conduit_is_external == 1);
#else
    assert(table->version == 1);
#endif
    return table->initialize(parameters);
}

int catalyst_execute(const conduit_node *parameters) { return table->execute(parameters); }
int catalyst_finalize(const conduit_node *parameters) { return table->finalize(parameters); }
int catalyst_about(conduit_node *parameters) { return table->about(parameters); }
int catalyst_results(conduit_node *parameters) { return table->results(parameters); }
