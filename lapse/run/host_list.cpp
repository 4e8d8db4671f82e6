// Reads lists of machines.
#include "lapse/run/host_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <set>

#include "lapse/machine/text.hpp"
#include "lapse/machine/words.hpp"

namespace lapse::run {
namespace {

using machine::in_quotes;
using machine::Refusal;
constexpr auto nowhere = std::string_view::npos;
constexpr std::size_t longest_name = 255;
constexpr std::size_t most_mentions = 1 << 20;

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_number(std::string_view text) { return !text.empty() && std::ranges::all_of(text, is_digit); }

std::size_t number(std::string_view text, std::size_t least, std::size_t most, std::string_view role) {
  std::size_t value = 0;
  if (!is_number(text) || std::from_chars(text.begin(), text.end(), value).ec != std::errc() ||
      value < least || value > most)
    throw Refusal(
        fmt::format("{} must be a whole number from {} to {}, not {}", role, least, most, in_quotes(text)));
  return value;
}

// Names end up in the command line of ssh, and in that of a shell on the other side.
void check_name(std::string_view name, std::string_view role) {
  const auto is_plain = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '_'; };
  if (name.empty() || name.size() > longest_name || is_number(name) || !is_plain(name.front()) ||
      !std::ranges::all_of(name,
                           [&](char letter) { return is_plain(letter) || letter == '.' || letter == '-'; }))
    throw Refusal(fmt::format("{} is not the name of a {}: use letters, digits, dots and hyphens",
                              in_quotes(name), role));
}

// The words between blanks, commas and semicolons. Brackets keep their commas.
std::vector<std::string> words_of(std::string_view line) {
  std::vector<std::string> words;
  bool bracketed = false;
  bool between = true;
  for (const char letter : line) {
    bracketed = letter == '[' || (bracketed && letter != ']');
    const bool blank = std::isspace(static_cast<unsigned char>(letter)) != 0;
    if (blank || (!bracketed && (letter == ',' || letter == ';'))) {
      between = between || !bracketed;
      continue;
    }
    // Blanks around these two separate nothing.
    const auto joins = [](char sign) { return sign == '=' || sign == ':'; };
    if (words.empty() || (between && !joins(letter) && !joins(words.back().back()))) words.emplace_back();
    between = false;
    if (letter != '"' && letter != '\'') words.back() += letter;
    if (words.back().empty()) {
      words.pop_back();
      between = true;
    }
  }
  return words;
}

// "a[1-2,07]b" stands for a1b, a2b and a07b.
std::vector<std::string> expand(std::string_view pattern) {
  std::vector<std::string> names{""};
  for (std::string_view rest = pattern; !rest.empty();) {
    const std::size_t open = std::min(rest.find('['), rest.size());
    for (std::string& name : names) name += rest.substr(0, std::min(open, longest_name + 1));
    if (open == rest.size() || names.front().size() > longest_name) break;
    const std::size_t close = rest.find(']', open);
    if (close == nowhere) throw Refusal(in_quotes(pattern) + " lacks a ]");
    const auto ranges = machine::split(rest.substr(open + 1, close - open - 1), ",");
    if (ranges.empty()) throw Refusal(in_quotes(pattern) + " has nothing between its brackets");
    std::vector<std::string> longer;
    for (const std::string& name : names) {
      for (const std::string_view range : ranges) {
        const std::string_view from = range.substr(0, range.find('-'));
        const std::size_t first = number(from, 0, 999'999'999, "the start of a range");
        const std::size_t last =
            from == range ? first
                          : number(range.substr(from.size() + 1), first, 999'999'999, "the end of a range");
        if (longer.size() + last - first >= most_members)
          throw Refusal(fmt::format("{} names more than {} machines", in_quotes(pattern), most_members));
        for (std::size_t one = first; one <= last; ++one)
          longer.push_back(fmt::format("{}{:0{}}", name, one, std::min(from.size(), longest_name + 1)));
      }
    }
    names = std::move(longer);
    rest.remove_prefix(close + 1);
  }
  for (const std::string& name : names) check_name(name, "machine");
  return names;
}

// A name or a pattern, with all that is said of it.
struct Mention {
  Member member;
  std::size_t most_slots = 0;
  bool excluded = false;
};

void set_slots(Mention& mention, std::string_view text) {
  if (mention.member.slots != 0) throw Refusal(in_quotes(mention.member.name) + " has its slots given twice");
  mention.member.slots = number(text, 1, most_slots, "the number of slots");
}

// [^][USER@]NAME[:SLOTS]
Mention read_name(std::string_view word) {
  Mention mention{.excluded = word.starts_with('^')};
  if (mention.excluded) word.remove_prefix(1);
  if (const std::size_t at = word.find('@'); at != nowhere) {
    check_name(mention.member.user = word.substr(0, at), "user");
    word.remove_prefix(at + 1);
  }
  if (std::ranges::count(word, ':') > 1)
    throw Refusal(in_quotes(word) +
                  " has several colons: give a name or an IPv4 address, and at most :SLOTS");
  const std::size_t colon = word.find(':');
  mention.member.name = word.substr(0, colon);
  if (mention.member.name.empty()) check_name(word, "machine");
  if (colon != nowhere && word.substr(colon) != ":*") set_slots(mention, word.substr(colon + 1));
  return mention;
}

void read_setting(Mention& mention, std::string_view word) {
  const std::string_view key = word.substr(0, word.find('='));
  const std::string_view value = word.substr(key.size() + 1);
  const auto is = [name = machine::folded(key)](auto... spellings) { return ((name == spellings) || ...); };
  if (is("slots", "slot", "cpu", "cpus", "count", "np")) {
    set_slots(mention, value);
  } else if (is("maxslots", "slotsmax", "maxcpu", "cpumax", "maxcount", "countmax")) {
    mention.most_slots = number(value, 0, most_slots, key);
  } else if (is("user", "username")) {
    check_name(mention.member.user = value, "user");
  } else if (is("port")) {
    mention.member.port = number(value, 1, 65535, "the port");
  } else if (!is("ifhn", "sockets", "cores", "boards", "socketsperboard", "corespersocket")) {
    throw Refusal(fmt::format("unknown key {}{}", in_quotes(key),
                              machine::suggestion(key, {"slots", "max_slots", "username", "port"})));
  }
}

std::vector<Mention> read_line(std::string_view line) {
  std::vector<Mention> mentions;
  for (const std::string& word : words_of(line)) {
    const bool is_setting = word.find('=') != nowhere;
    if (!is_setting && !is_number(word)) {
      mentions.push_back(read_name(word));
      // Otherwise "a slots 4" would be two machines.
      if (machine::folded(mentions.back().member.name) == "slots")
        throw Refusal("write the slots as slots=N");
    } else if (mentions.empty()) {
      throw Refusal("the name of a machine must come before " + in_quotes(word));
    } else if (is_setting) {
      read_setting(mentions.back(), word);
    } else {
      set_slots(mentions.back(), word);
    }
  }
  return mentions;
}

// Each further mention of a machine adds its slots, or one.
class Roll {
 public:
  void add(std::string_view line, std::size_t usual_slots) {
    for (Mention& mention : read_line(line)) {
      if (mention.member.slots == 0)
        mention.member.slots = mention.most_slots != 0 ? mention.most_slots : usual_slots;
      for (std::string& name : expand(mention.member.name)) {
        if (++mentions_ > most_mentions)
          throw Refusal(fmt::format("there are more than {} names", most_mentions));
        mention.member.name = std::move(name);
        if (mention.excluded) {
          excluded_.insert(machine::lower_case(mention.member.name));
        } else {
          add(mention.member);
        }
      }
    }
  }

  Members finish() {
    std::erase_if(members_,
                  [this](const Member& one) { return excluded_.contains(machine::lower_case(one.name)); });
    if (members_.empty()) throw Refusal("no machine is named");
    return std::move(members_);
  }

 private:
  void add(const Member& member) {
    const auto [place, is_new] = places_.emplace(machine::lower_case(member.name), members_.size());
    if (is_new) {
      if (members_.size() == most_members)
        throw Refusal(fmt::format("there are more than {} machines", most_members));
      return members_.push_back(member);
    }
    Member& known = members_[place->second];
    known.slots =
        std::min(std::max<std::size_t>(known.slots, 1) + std::max<std::size_t>(member.slots, 1), most_slots);
    if (known.user.empty()) known.user = member.user;
    if (known.port == 0) known.port = member.port;
  }

  Members members_;
  std::map<std::string, std::size_t> places_;
  std::set<std::string> excluded_;
  std::size_t mentions_ = 0;
};

}  // namespace

Members parse_host_file(std::string_view text) {
  Roll roll;
  for (int line = 1; !text.empty(); ++line) {
    const std::string_view whole = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(whole.size() + 1, text.size()));
    try {
      roll.add(whole.substr(0, std::min(whole.find('#'), whole.find("//"))), 0);
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.what(), line);
    }
  }
  return roll.finish();
}

Members parse_host_option(std::string_view text) {
  Roll roll;
  roll.add(text, 1);
  return roll.finish();
}

Members parse_allocation(std::string_view nodes, std::string_view processors) {
  Members members = parse_host_option(nodes);
  std::vector<std::size_t> counts;
  for (const std::string_view group : machine::split(processors, ",")) {
    const auto parts = machine::split(group, "(x)");
    if (parts.empty() || parts.size() > 2 || counts.size() > most_members)
      throw Refusal("cannot read " + in_quotes(processors));
    counts.insert(counts.end(), parts.size() == 1 ? 1 : number(parts[1], 1, most_members, "a repeat count"),
                  number(parts[0], 1, most_slots, "a number of processors"));
  }
  if (counts.size() != members.size())
    throw Refusal(fmt::format("{} does not give the processors of each of {}", in_quotes(processors),
                              in_quotes(nodes)));
  for (std::size_t at = 0; at < counts.size(); ++at) members[at].slots = counts[at];
  return members;
}

}  // namespace lapse::run
