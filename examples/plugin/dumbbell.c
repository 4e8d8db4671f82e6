/* A topology: two switches with half of the nodes each, joined by `trunks` cables. */
#include <lapse_plugin.h>
#include <stdlib.h>

/* Cable c is link 2c and, the other way, link 2c + 1. The nodes' cables come first, then the trunks. */
struct dumbbell {
  uint32_t nodes;
  uint32_t trunks;
};

static uint32_t switch_of(const struct dumbbell* shape, uint32_t node) {
  return 2 * node < shape->nodes ? shape->nodes : shape->nodes + 1;
}

static const char* create(const struct lapse_setup* setup, void** self, struct lapse_size* size) {
  const double trunks = lapse_parameter_or(setup, "trunks", 1);
  if (trunks < 1 || trunks > 1000) return "trunks must be from 1 to 1000";
  struct dumbbell* shape = malloc(sizeof *shape);
  if (shape == NULL) return "out of memory";
  *shape = (struct dumbbell){setup->nodes, (uint32_t)trunks};
  *size =
      (struct lapse_size){.nodes = shape->nodes, .switches = 2, .links = 2 * (shape->nodes + shape->trunks)};
  *self = shape;
  return NULL;
}

static struct lapse_link link_ends(const void* self, uint32_t link) {
  const struct dumbbell* shape = self;
  const uint32_t cable = link / 2;
  const uint32_t one = cable < shape->nodes ? cable : shape->nodes;
  const uint32_t other = cable < shape->nodes ? switch_of(shape, cable) : shape->nodes + 1;
  return link % 2 == 0 ? (struct lapse_link){one, other} : (struct lapse_link){other, one};
}

static uint32_t next_link(const void* self, uint32_t from, uint32_t to, uint32_t at) {
  const struct dumbbell* shape = self;
  if (at == from) return 2 * from;
  if (at == switch_of(shape, to)) return 2 * to + 1;
  return 2 * (shape->nodes + to % shape->trunks) + (at - shape->nodes);
}

const struct lapse_topology_plugin lapse_topology = {LAPSE_PLUGIN_VERSION, create, free, link_ends,
                                                     next_link};
