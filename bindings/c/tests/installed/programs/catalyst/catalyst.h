/* The part of Catalyst's interface that solver.c uses, for the stand-in in loader.c. */

#ifndef CATALYST_H
#define CATALYST_H

#include <stdint.h>

/* Catalyst renames the Conduit that it has built in. */
#ifdef EXTERNAL_CONDUIT
#define CONDUIT(name) conduit_##name
#else
#define CONDUIT(name) catalyst_conduit_##name
#define conduit_node_create CONDUIT(node_create)
#define conduit_node_destroy CONDUIT(node_destroy)
#define conduit_node_fetch CONDUIT(node_fetch)
#define conduit_node_as_char8_str CONDUIT(node_as_char8_str)
#define conduit_node_set_path_char8_str CONDUIT(node_set_path_char8_str)
#define conduit_node_set_path_int64 CONDUIT(node_set_path_int64)
#define conduit_node_set_path_float64 CONDUIT(node_set_path_float64)
#define conduit_node_set_path_external_uint8_ptr CONDUIT(node_set_path_external_uint8_ptr)
#define conduit_node_set_path_external_int32_ptr CONDUIT(node_set_path_external_int32_ptr)
#define conduit_node_set_path_external_float64_ptr_detailed                                        \
    CONDUIT(node_set_path_external_float64_ptr_detailed)
#endif

typedef struct conduit_node conduit_node;

conduit_node *conduit_node_create(void);
void conduit_node_destroy(conduit_node *node);
conduit_node *conduit_node_fetch(conduit_node *node, const char *path);
char *conduit_node_as_char8_str(conduit_node *node);
void conduit_node_set_path_char8_str(conduit_node *node, const char *path, const char *text);
void conduit_node_set_path_int64(conduit_node *node, const char *path, int64_t value);
void conduit_node_set_path_float64(conduit_node *node, const char *path, double value);
void conduit_node_set_path_external_uint8_ptr(conduit_node *node, const char *path, uint8_t *data,
                                              int64_t count);
void conduit_node_set_path_external_int32_ptr(conduit_node *node, const char *path, int32_t *data,
                                              int64_t count);
void conduit_node_set_path_external_float64_ptr_detailed(conduit_node *node, const char *path,
                                                         double *data, int64_t count,
                                                         int64_t offset, int64_t stride,
                                                         int64_t bytes, int64_t endianness);

int catalyst_initialize(const conduit_node *parameters);
int catalyst_execute(const conduit_node *parameters);
int catalyst_finalize(const conduit_node *parameters);
int catalyst_about(conduit_node *parameters);
int catalyst_results(conduit_node *parameters);

#endif
