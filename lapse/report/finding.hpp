// Says in a sentence or two what holds a run back.
#pragma once

#include "lapse/report/page.hpp"

namespace lapse::report {

struct Finding {
  std::string kind;  // one word, for scripts
  std::string cause;
  std::string detail;

  std::string text() const { return detail.empty() ? cause : cause + ' ' + detail; }
};

// These throw Json::exception if a key is missing.
Finding finding_of_run(const Json& result);
Finding finding_of_sweep(const Json& sweep);

}  // namespace lapse::report
