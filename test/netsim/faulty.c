/* A one-way ring of four, and a model in which a byte takes a picosecond. Parameters break them. */
#include <lapse_plugin.h>

static uint32_t skip;
static uint32_t wrap;

static const char* create_ring(const struct lapse_setup* setup, void** self, struct lapse_size* size) {
  (void)self;
  skip = (uint32_t)lapse_parameter_or(setup, "skip", 0);
  wrap = (uint32_t)lapse_parameter_or(setup, "wrap", 4);
  *size = (struct lapse_size){.nodes = (uint32_t)lapse_parameter_or(setup, "nodes", 4), .links = 4};
  return NULL;
}

static struct lapse_link link_ends(const void* self, uint32_t link) {
  (void)self;
  return (struct lapse_link){link, (link + 1) % wrap};
}

static uint32_t next_link(const void* self, uint32_t from, uint32_t to, uint32_t at) {
  (void)self, (void)from, (void)to;
  return at + skip;
}

static const char* create_model(const struct lapse_setup* setup, void** self, int64_t* least_delay) {
  (void)self;
  *least_delay = (int64_t)lapse_parameter_or(setup, "least", 0);
  return NULL;
}

static struct lapse_delays delays(const void* self, const struct lapse_message* message) {
  (void)self;
  return (struct lapse_delays){(int64_t)message->bytes, (int64_t)message->bytes};
}

const struct lapse_topology_plugin lapse_topology = {LAPSE_PLUGIN_VERSION, create_ring, NULL, link_ends,
                                                     next_link};
const struct lapse_model_plugin lapse_model = {LAPSE_PLUGIN_VERSION, create_model, NULL, delays};
