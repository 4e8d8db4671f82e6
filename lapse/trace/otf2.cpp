// Writes a trace as an OTF2 archive, one location at a time, since each open one holds buffers.
#include "lapse/trace/otf2.hpp"

#include <otf2/otf2.h>

#include <charconv>
#include <numeric>

namespace lapse::trace {
namespace {

using Kind = Moment::Kind;

constexpr OTF2_GroupRef all_locations = 0;
constexpr OTF2_GroupRef all_ranks = 1;

void check(OTF2_ErrorCode code) {
  if (code != OTF2_SUCCESS) throw std::runtime_error(OTF2_Error_GetDescription(code));
}

template <class Handle>
Handle* checked(Handle* handle) {
  if (handle == nullptr) check(OTF2_ERROR_EIO);
  return handle;
}

OTF2_TimeStamp stamp(Time time) { return static_cast<OTF2_TimeStamp>(time.picoseconds); }

// Numbers things in the order in which they come up.
template <class Key>
class Numbering {
 public:
  std::uint32_t operator()(const Key& key) {
    const auto [entry, is_new] = numbers_.try_emplace(key, keys_.size());
    if (is_new) keys_.push_back(key);
    return entry->second;
  }
  const std::vector<Key>& keys() const { return keys_; }

 private:
  std::map<Key, std::uint32_t> numbers_;
  std::vector<Key> keys_;
};

// "halo.c" and 88, from "MPI_Recv at halo.c:88".
std::pair<std::string, std::uint32_t> position_of(const recording::Names::Name& site) {
  const std::string lead = site.call + " at ";
  const std::size_t colon = site.text.rfind(':');
  if (!site.text.starts_with(lead) || colon == std::string::npos) return {};
  std::uint32_t line = 0;
  std::from_chars(&site.text[colon + 1], site.text.data() + site.text.size(), line);
  return {site.text.substr(lead.size(), colon - lead.size()), line};
}

class Otf2Writer final : public Writer {
 public:
  Otf2Writer(const Subject& subject, const std::filesystem::path& folder, const std::string& name)
      : subject_(subject), events_(subject.ranks) {
    // The library would print its errors, and some it tells in no other way.
    OTF2_Error_RegisterCallback(
        [](void* first, const char*, std::uint64_t, const char*, OTF2_ErrorCode code, const char*, va_list) {
          if (auto& error = *static_cast<OTF2_ErrorCode*>(first);
              error == OTF2_SUCCESS && code > OTF2_SUCCESS)
            error = code;
          return code;
        },
        &first_error_);
    // A group of all ranks must fit in one chunk.
    const auto definition_chunk =
        std::clamp<std::uint64_t>(10 * subject.ranks, OTF2_CHUNK_SIZE_MIN, OTF2_CHUNK_SIZE_MAX);
    archive_.reset(
        checked(OTF2_Archive_Open(folder.c_str(), name.c_str(), OTF2_FILEMODE_WRITE, OTF2_CHUNK_SIZE_MIN,
                                  definition_chunk, OTF2_SUBSTRATE_POSIX, OTF2_COMPRESSION_NONE)));
    static constexpr OTF2_FlushCallbacks flush{
        [](void*, OTF2_FileType, OTF2_LocationRef, void*, bool) -> OTF2_FlushType { return OTF2_FLUSH; },
        nullptr};
    check(OTF2_Archive_SetFlushCallbacks(archive_.get(), &flush, nullptr));
    check(OTF2_Archive_SetSerialCollectiveCallbacks(archive_.get()));
    check(OTF2_Archive_SetCreator(archive_.get(), "LAPSE"));
    check(OTF2_Archive_SetDescription(archive_.get(), subject.command.c_str()));
    check(OTF2_Archive_SetMachineName(archive_.get(), subject.machine.c_str()));
    check(OTF2_Archive_OpenEvtFiles(archive_.get()));
  }
  Otf2Writer(const Otf2Writer&) = delete;
  Otf2Writer& operator=(const Otf2Writer&) = delete;

  void begin_rank(Rank rank) override {
    end_rank();
    rank_ = index(rank);
    writer_ = checked(OTF2_Archive_GetEvtWriter(archive_.get(), rank_));
  }

  void enter(Time time, Scope scope) override {
    check(OTF2_EvtWriter_Enter(writer_, nullptr, stamp(time), regions_(scope)));
  }
  void leave(Time time, Scope scope) override {
    check(OTF2_EvtWriter_Leave(writer_, nullptr, stamp(time), regions_(scope)));
  }
  void pass(Time start, Time end, Scope scope) override {
    enter(start, scope);
    leave(end, scope);
  }

  void mark(const Moment& moment) override {
    if (moment.kind == Kind::count) {
      const OTF2_Type type = OTF2_TYPE_DOUBLE;
      const OTF2_MetricValue value{.floating_point = moment.value()};
      return check(OTF2_EvtWriter_Metric(writer_, nullptr, stamp(moment.end), metrics_(moment.label), 1,
                                         &type, &value));
    }
    const auto write = moment.kind == Kind::send ? OTF2_EvtWriter_MpiSend : OTF2_EvtWriter_MpiRecv;
    check(write(writer_, nullptr, stamp(moment.end), static_cast<std::uint32_t>(moment.peer),
                contexts_(moment.context), static_cast<std::uint32_t>(moment.tag), moment.amount));
  }

  void finish() override {
    end_rank();
    check(OTF2_Archive_CloseEvtFiles(archive_.get()));
    // Readers look for each location's own definitions, though there are none.
    check(OTF2_Archive_OpenDefFiles(archive_.get()));
    for (std::size_t rank = 0; rank < subject_.ranks; ++rank)
      check(OTF2_Archive_CloseDefWriter(archive_.get(),
                                        checked(OTF2_Archive_GetDefWriter(archive_.get(), rank))));
    check(OTF2_Archive_CloseDefFiles(archive_.get()));

    definitions_ = checked(OTF2_Archive_GetGlobalDefWriter(archive_.get()));
    check(OTF2_GlobalDefWriter_WriteClockProperties(definitions_, 1'000'000'000'000, 0, stamp(subject_.end),
                                                    OTF2_UNDEFINED_TIMESTAMP));
    define_locations();
    define_regions();
    define_communicators();
    define_metrics();
    check(OTF2_Archive_Close(archive_.release()));
    check(first_error_);
  }

 private:
  void end_rank() {
    if (writer_ == nullptr) return;
    check(OTF2_EvtWriter_GetNumberOfEvents(writer_, &events_[rank_]));
    check(OTF2_Archive_CloseEvtWriter(archive_.get(), std::exchange(writer_, nullptr)));
  }

  OTF2_StringRef string(const std::string& text) {
    const std::size_t known = strings_.keys().size();
    const OTF2_StringRef number = strings_(text);
    if (number == known) check(OTF2_GlobalDefWriter_WriteString(definitions_, number, text.c_str()));
    return number;
  }

  void define_locations() {
    check(OTF2_GlobalDefWriter_WriteSystemTreeNode(definitions_, 0, string(subject_.machine),
                                                   string("machine"), OTF2_UNDEFINED_SYSTEM_TREE_NODE));
    Numbering<std::size_t> nodes;
    for (std::uint32_t rank = 0; rank < subject_.ranks; ++rank) {
      const std::size_t node = subject_.routes.node_of(static_cast<Rank>(rank));
      const std::size_t known = nodes.keys().size();
      const OTF2_SystemTreeNodeRef parent = nodes(node) + 1;
      if (parent > known)
        check(OTF2_GlobalDefWriter_WriteSystemTreeNode(
            definitions_, parent, string("node" + std::to_string(node)), string("node"), 0));
      const OTF2_StringRef name = string("rank " + std::to_string(rank));
      check(OTF2_GlobalDefWriter_WriteLocationGroup(
          definitions_, rank, name, OTF2_LOCATION_GROUP_TYPE_PROCESS, parent, OTF2_UNDEFINED_LOCATION_GROUP));
      check(OTF2_GlobalDefWriter_WriteLocation(definitions_, rank, name, OTF2_LOCATION_TYPE_CPU_THREAD,
                                               events_[rank], rank));
    }
  }

  void define_regions() {
    for (const Scope scope : regions_.keys()) {
      const bool is_call = scope.kind == Kind::call;
      const bool is_own = scope.kind == Kind::begin || scope.kind == Kind::computing;
      const OTF2_RegionRole role = is_call  ? OTF2_REGION_ROLE_FUNCTION
                                   : is_own ? OTF2_REGION_ROLE_CODE
                                            : OTF2_REGION_ROLE_ARTIFICIAL;
      const auto [file, line] = position_of(is_call ? subject_.names[scope.label] : recording::Names::Name());
      const OTF2_StringRef name = string(scope.name(subject_.names));
      const OTF2_StringRef description = is_call ? string(subject_.names[scope.label].text) : name;
      check(OTF2_GlobalDefWriter_WriteRegion(definitions_, regions_(scope), name, name, description, role,
                                             is_own ? OTF2_PARADIGM_USER : OTF2_PARADIGM_MPI,
                                             OTF2_REGION_FLAG_NONE, string(file), line, line));
    }
  }

  // Peers are given by their ranks in the world, so every context has all of them.
  void define_communicators() {
    std::vector<std::uint64_t> members(subject_.ranks);
    std::iota(members.begin(), members.end(), 0);
    for (const OTF2_GroupRef group : {all_locations, all_ranks}) {
      check(OTF2_GlobalDefWriter_WriteGroup(
          definitions_, group, string("all ranks"),
          group == all_ranks ? OTF2_GROUP_TYPE_COMM_GROUP : OTF2_GROUP_TYPE_COMM_LOCATIONS, OTF2_PARADIGM_MPI,
          OTF2_GROUP_FLAG_NONE, static_cast<std::uint32_t>(members.size()), members.data()));
    }
    for (const std::uint32_t context : contexts_.keys()) {
      const std::string name =
          (shared::is_collective(context) ? "collectives of communicator " : "communicator ") +
          std::to_string(context / 2);
      check(OTF2_GlobalDefWriter_WriteComm(definitions_, contexts_(context), string(name), all_ranks,
                                           OTF2_UNDEFINED_COMM, OTF2_COMM_FLAG_NONE));
    }
  }

  void define_metrics() {
    for (const recording::Label label : metrics_.keys()) {
      const OTF2_MetricMemberRef number = metrics_(label);
      const OTF2_StringRef name = string(subject_.names[label].text);
      check(OTF2_GlobalDefWriter_WriteMetricMember(definitions_, number, name, name, OTF2_METRIC_TYPE_USER,
                                                   OTF2_METRIC_ABSOLUTE_NEXT, OTF2_TYPE_DOUBLE,
                                                   OTF2_BASE_DECIMAL, 0, string("")));
      check(OTF2_GlobalDefWriter_WriteMetricClass(definitions_, number, 1, &number, OTF2_METRIC_ASYNCHRONOUS,
                                                  OTF2_RECORDER_KIND_CPU));
    }
  }

  struct Close {
    void operator()(OTF2_Archive* archive) const { OTF2_Archive_Close(archive); }
  };

  const Subject& subject_;
  OTF2_ErrorCode first_error_ = OTF2_SUCCESS;
  std::unique_ptr<OTF2_Archive, Close> archive_;
  OTF2_EvtWriter* writer_ = nullptr;
  OTF2_GlobalDefWriter* definitions_ = nullptr;
  std::size_t rank_ = 0;
  std::vector<std::uint64_t> events_;  // by rank
  Numbering<std::string> strings_;
  Numbering<Scope> regions_;
  Numbering<std::uint32_t> contexts_;
  Numbering<recording::Label> metrics_;
};

}  // namespace

std::unique_ptr<Writer> make_otf2_writer(const Subject& subject, const std::filesystem::path& folder,
                                         const std::string& name) {
  return std::make_unique<Otf2Writer>(subject, folder, name);
}

}  // namespace lapse::trace
