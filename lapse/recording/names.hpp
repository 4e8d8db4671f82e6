// The call sites of a run and the names that the program has given, whatever each host has numbered them.
#pragma once

#include <map>

#include "lapse/recording/moment.hpp"
#include "lapse/source/lines.hpp"

namespace lapse::recording {

class Names {
 public:
  struct Name {
    std::string text;      // "MPI_Recv at halo.c:88", or a region's or a counter's name
    std::string call;      // "MPI_Recv"
    std::string function;  // that makes the call
  };

  // Places on one line of the source share a label.
  Label label(const source::Place& place);
  // What stands for the call that makes a note, since its name says more than its line.
  Label label_of_note(shared::Note kind, Label name);
  const Name& operator[](Label label) const { return names_[label]; }
  // The innermost that is not in a system header.
  source::Line own_line(const source::Place& place);

 private:
  Name name_of(const source::Place& place);

  source::Lines lines_;
  std::map<source::Place, Label> by_place_;
  std::map<std::pair<std::string, std::string>, Label> by_text_;
  std::map<std::pair<shared::Note, Label>, Label> by_note_;
  std::vector<Name> names_;
};

}  // namespace lapse::recording
