// The file that --trace names.
#include "lapse/trace/trace_file.hpp"

#include <fmt/format.h>

#include "lapse/host/job.hpp"
#include "lapse/trace/chrome.hpp"
#include "lapse/trace/otf2.hpp"

namespace lapse::trace {
namespace {

namespace fs = std::filesystem;
using Kind = Moment::Kind;

// An archive has two files for each.
constexpr std::size_t most_archived_ranks = std::size_t{1} << 20;

bool is_archive(const fs::path& name) { return name.string().ends_with(".otf2"); }

bool holds_only_events(const fs::path& folder) {
  const auto is_of_a_location = [](const fs::directory_entry& entry) {
    const fs::path& path = entry.path();
    return entry.is_regular_file() && (path.extension() == ".evt" || path.extension() == ".def") &&
           path.stem().string().find_first_not_of("0123456789") == std::string::npos;
  };
  return fs::is_directory(fs::symlink_status(folder)) &&
         std::all_of(fs::directory_iterator(folder), fs::directory_iterator(), is_of_a_location);
}

// Removed with all that is left in it.
struct DraftFolder {
  explicit DraftFolder(fs::path where) : path(std::move(where)) { fs::create_directory(path); }
  DraftFolder(const DraftFolder&) = delete;
  DraftFolder& operator=(const DraftFolder&) = delete;
  ~DraftFolder() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }

  fs::path path;
};

}  // namespace

TraceFile::TraceFile(const std::string& name, std::size_t ranks)
    : name_(name), file_(name), spool_(file_.folder()) {
  if (!is_archive(name_)) return;
  check_archive(ranks);
  name_ = fs::absolute(name_);
}

void TraceFile::check_archive(std::size_t ranks) const {
  const auto refuse = [this](const std::string& problem) {
    throw host::RunFailure(2, fmt::format("--trace {}: {}", name_.string(), problem));
  };
  if (LAPSE_HAS_OTF2 == 0) {
    refuse(
        "this LAPSE was built without libotf2; install it (libopen-trace-format2-dev on Debian) and build "
        "again, "
        "or name a .json file");
  }
  if (name_.extension() != ".otf2" || name_.stem() == "." || name_.stem() == "..")
    refuse("give the archive a name before .otf2");
  if (ranks > most_archived_ranks)
    refuse(fmt::format("an archive can have at most {} ranks", most_archived_ranks));
  const run::OutputFile definitions(fs::path(name_).replace_extension(".def"));
  const fs::path events = fs::path(name_).replace_extension();
  if (fs::exists(fs::symlink_status(events)) && !holds_only_events(events))
    refuse(fmt::format("the archive needs the folder {}, but that name is taken; choose another",
                       events.string()));
}

void TraceFile::write(const Subject& subject) try {
  if (is_archive(name_)) return write_archive(subject);
  file_.write([&](const run::OutputFile::Sink& sink) { feed(*make_chrome_writer(subject, sink)); });
} catch (const host::RunFailure&) {
  throw;
} catch (const std::runtime_error& error) {
  throw host::RunFailure(2, fmt::format("cannot write {}: {}", name_.string(), error.what()));
}

// Readers begin with the anchor file, so the old one goes first and the new one comes last.
void TraceFile::write_archive([[maybe_unused]] const Subject& subject) {
  const DraftFolder draft(name_.parent_path() / fmt::format(".lapse-{}.archive", getpid()));
  const std::string stem = name_.stem();
#if LAPSE_HAS_OTF2
  feed(*make_otf2_writer(subject, draft.path, stem));
#endif
  // The program may have taken one of the names meanwhile.
  check_archive(subject.ranks);
  fs::remove(name_);
  fs::remove_all(name_.parent_path() / stem);
  for (const char* ending : {"", ".def", ".otf2"})
    fs::rename(draft.path / (stem + ending), name_.parent_path() / (stem + ending));
}

void TraceFile::feed(Writer& writer) {
  std::optional<Rank> rank;
  std::optional<Scope> call;
  Time clock;
  spool_.replay([&](const Moment& moment) {
    if (std::exchange(rank, moment.rank) != moment.rank) writer.begin_rank(moment.rank);
    const auto leave_call = [&] {
      if (call) writer.leave(clock, *call);
      call.reset();
    };
    switch (moment.kind) {
      case Kind::computing:
        leave_call();
        [[fallthrough]];
      case Kind::waiting:
      case Kind::polling:
        writer.pass(moment.start, moment.end, {moment.kind});
        break;
      case Kind::call:
        leave_call();
        writer.enter(moment.end, call.emplace(Scope{Kind::call, moment.label}));
        break;
      case Kind::begin:
        leave_call();
        writer.enter(moment.end, {Kind::begin, moment.label});
        break;
      case Kind::end:
        leave_call();
        writer.leave(moment.end, {Kind::begin, moment.label});
        break;
      case Kind::finish:
        leave_call();
        break;
      case Kind::send:
      case Kind::receive:
      case Kind::count:
        writer.mark(moment);
        break;
      case Kind::overhead:
        break;
      default:
        return;
    }
    clock = moment.end;
  });
  writer.finish();
}

}  // namespace lapse::trace
