// A description is the number of the whole, and then its derived parts, each after its own parts and only
// once. Predefined datatypes have their usual numbers, and the parts go on from there.
#include "interface/one_sided/type_description.hpp"

#include <unordered_map>

#include "interface/datatypes/derived.hpp"
#include "interface/datatypes/predefined.hpp"

namespace lapse::interface::one_sided {
namespace {

struct Describer {
  MPI_Aint number_of(const Datatype& type) {
    if (type.predefined()) return type.number;
    if (const auto found = numbers.find(&type); found != numbers.end()) return found->second;
    const Layout& layout = type.layout();
    for (const Block& block : layout.blocks) number_of(*block.type);
    words.push_back(std::ssize(layout.blocks));
    for (const Block& block : layout.blocks)
      words.insert(words.end(), {block.displacement, block.count, number_of(*block.type)});
    words.insert(words.end(), {layout.repeats, layout.stride, layout.lower, type.extent()});
    const MPI_Aint number = std::ssize(predefined_datatypes()) + std::ssize(numbers);
    return numbers[&type] = number;
  }

  std::vector<MPI_Aint> words{0};
  std::unordered_map<const Datatype*, MPI_Aint> numbers;
};

}  // namespace

std::vector<MPI_Aint> describe(const Datatype& type) {
  Describer describer;
  const MPI_Aint whole = describer.number_of(type);
  describer.words.front() = whole;
  if (describer.words.size() % 2 != 0) describer.words.push_back(0);
  return std::move(describer.words);
}

Ref<const Datatype> rebuild(std::span<const std::byte> description) {
  const auto predefined = predefined_datatypes();
  std::vector<Ref<Derived>> parts;
  const auto numbered = [&](MPI_Aint number) -> const Datatype& {
    return number < std::ssize(predefined) ? predefined[number].type : *parts[number - predefined.size()];
  };
  const auto* word = reinterpret_cast<const MPI_Aint*>(description.data());
  const MPI_Aint whole = *word++;
  while (std::ssize(predefined) + std::ssize(parts) <= whole) {
    Ref<Derived> part = make<Derived>();
    for (MPI_Aint blocks = *word++; blocks > 0; --blocks, word += 3)
      part->add(word[0], word[1], numbered(word[2]));
    part->repeat(word[0], word[1]);
    part->resize(word[2], word[3]);
    word += 4;
    parts.push_back(std::move(part));
  }
  return &numbered(whole);
}

const Datatype* element_of(const Datatype& type) {
  if (type.predefined()) return &type;
  const Datatype* element = nullptr;
  const Datatype* previous = nullptr;
  for (const Block& block : type.layout().blocks) {
    if (std::exchange(previous, block.type) == block.type) continue;
    const Datatype* found = element_of(*block.type);
    if (!found || (element && found != element)) return nullptr;
    element = found;
  }
  return element;
}

}  // namespace lapse::interface::one_sided
