/* A model: each switch takes in a whole message before it passes any of it on. */
#include <lapse_plugin.h>
#include <stdlib.h>

struct latencies {
  int64_t once;
  int64_t per_hop;
};

static const char* create(const struct lapse_setup* setup, void** self, int64_t* least_delay) {
  struct latencies* latencies = malloc(sizeof *latencies);
  if (latencies == NULL) return "out of memory";
  *latencies = (struct latencies){setup->latency, setup->hop_latency};
  *least_delay = setup->latency;
  *self = latencies;
  return NULL;
}

static struct lapse_delays delays(const void* self, const struct lapse_message* message) {
  const struct latencies* latencies = self;
  const double rate = (double)message->bytes_per_second;
  const int64_t per_link = rate == 0 ? 0 : (int64_t)((double)message->bytes * 1e12 / rate);
  return (struct lapse_delays){.arrival = latencies->once + message->hops * (latencies->per_hop + per_link),
                               .departure = latencies->once + per_link};
}

const struct lapse_model_plugin lapse_model = {LAPSE_PLUGIN_VERSION, create, free, delays};
