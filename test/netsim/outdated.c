/* A topology for another version of the header, and a model with no functions. */
#include <lapse_plugin.h>

const struct lapse_topology_plugin lapse_topology = {.version = 0};
const struct lapse_model_plugin lapse_model = {.version = LAPSE_PLUGIN_VERSION};
