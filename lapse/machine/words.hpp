// Compares names as people type them, and quotes them in messages.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lapse::machine {

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
std::string replaced(std::string_view text, std::string_view from, std::string_view to);

// The parts between any of the separators, without empty ones.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

// What "fat_tree", "Fat-Tree", "fat tree" and "FatTree" have in common.
std::string folded(std::string_view name);

// Short and on one line, whatever the text.
std::string printable(std::string_view text);
std::string in_quotes(std::string_view text);

// The name of which `word` is a likely misspelling, or nothing.
std::string_view closest(std::string_view word, const std::vector<std::string_view>& names);

// ` (did you mean "x"?)` if a name is close to `word`, and otherwise `; use one of x, y, z`.
std::string suggestion(std::string_view word, const std::vector<std::string_view>& names);

}  // namespace lapse::machine
