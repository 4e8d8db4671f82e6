/* All that a shared library needs to give LAPSE a topology or a network model. For C99 and C++.
 *
 * The library defines `lapse_topology`, `lapse_model` or both. Each simulator process creates its own
 * instance and asks it a different share of the questions, in no particular order, so an answer must
 * depend only on the setup and the function's arguments. Times are in picoseconds. */
#ifndef LAPSE_PLUGIN_H
#define LAPSE_PLUGIN_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LAPSE_PLUGIN_VERSION 1

struct lapse_parameter {
  const char* name;
  double value;
};

/* From the machine file. Valid only during `create`. */
struct lapse_setup {
  uint32_t nodes; /* how many the run needs */
  uint64_t seed;
  int64_t latency;
  int64_t hop_latency;
  size_t parameter_count;
  const struct lapse_parameter* parameters;
};

/* Names come in lower case, however the machine file spells them. */
static inline double lapse_parameter_or(const struct lapse_setup* setup, const char* name, double fallback) {
  for (size_t i = 0; i < setup->parameter_count; ++i) {
    if (strcmp(setup->parameters[i].name, name) == 0) return setup->parameters[i].value;
  }
  return fallback;
}

/* Vertices are numbered from 0, nodes first and then switches. Links are too, and run one way. */
struct lapse_size {
  uint32_t nodes; /* at least setup->nodes */
  uint32_t switches;
  uint32_t links;
};

struct lapse_link {
  uint32_t from;
  uint32_t to;
};

struct lapse_topology_plugin {
  uint32_t version; /* LAPSE_PLUGIN_VERSION */
  /* Fills in `size`, and `self` if there is state. Returns NULL, or a constant message for the user. */
  const char* (*create)(const struct lapse_setup* setup, void** self, struct lapse_size* size);
  void (*destroy)(void* self); /* may be NULL */
  struct lapse_link (*link_ends)(const void* self, uint32_t link);
  /* The link to take from vertex `at` on the way from node `from` to another node, `to`. */
  uint32_t (*next_link)(const void* self, uint32_t from, uint32_t to, uint32_t at);
};

/* A message between two different nodes. */
struct lapse_message {
  int64_t start;
  uint64_t bytes;
  uint64_t bytes_per_second; /* of the narrowest link or interface on its route; 0 is unlimited */
  uint32_t from;
  uint32_t to;
  uint32_t hops; /* links on its route */
};

/* Both count from the message's start. Nothing is added to them, not even the latency. */
struct lapse_delays {
  int64_t arrival;   /* until the receiver has the last byte */
  int64_t departure; /* until the sender is done with it */
};

struct lapse_model_plugin {
  uint32_t version; /* LAPSE_PLUGIN_VERSION */
  /* Fills in `least_delay`, which no arrival or departure may undercut, and `self` if there is state.
   * The larger the least delay, the faster the simulation. Returns NULL, or a constant message. */
  const char* (*create)(const struct lapse_setup* setup, void** self, int64_t* least_delay);
  void (*destroy)(void* self); /* may be NULL */
  struct lapse_delays (*delays)(const void* self, const struct lapse_message* message);
};

__attribute__((visibility("default"))) extern const struct lapse_topology_plugin lapse_topology;
__attribute__((visibility("default"))) extern const struct lapse_model_plugin lapse_model;

#ifdef __cplusplus
}
#endif

#endif
