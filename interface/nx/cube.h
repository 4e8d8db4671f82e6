/* The iPSC's name for nx.h. */
#include "nx.h"
