// Figures with units: the spellings that are accepted, exactly, and those that are refused.
#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <random>

#include "lapse/machine/quantity.hpp"

namespace lapse::machine {
namespace {

using Catch::Contains;
using Accepted = std::vector<std::pair<const char*, std::uint64_t>>;
using Refused = std::vector<std::pair<const char*, const char*>>;

template <class Parser>
void check_refused(Parser parse, const Refused& cases) {
  for (const auto& [text, reason] : cases) {
    INFO(text);
    CHECK_THROWS_WITH(parse(text), Contains(reason));
  }
}

TEST_CASE("times are read exactly") {
  // clang-format off
  const Accepted cases{
      {"5us", 5'000'000}, {" 5 µs ", 5'000'000}, {"5μs", 5'000'000}, {"5Âµs", 5'000'000}, {"5 US", 5'000'000},
      {"5 usec", 5'000'000}, {"5 Microseconds", 5'000'000}, {"+5e-6 s", 5'000'000}, {"0.005ms", 5'000'000},
      {"0.17ns", 170}, {".17ns", 170}, {"0,17ns", 170}, {"0,170ns", 170}, {"17.ps", 17}, {"1.4ps", 1},
      {"1.5ps", 2}, {"0", 0}, {"-0.0us", 0}, {"3599.999999999999s", 3'599'999'999'999'999},
      {"0.1000000000000000055511151231257827s", 100'000'000'000}, {"0e999999999999s", 0}};
  // clang-format on
  for (const auto& [text, picoseconds] : cases) {
    INFO(text);
    CHECK(parse_time(text).picoseconds == static_cast<std::int64_t>(picoseconds));
  }
  CHECK(parse_picoseconds("0.17ns") == 170);
  CHECK(parse_picoseconds("0.0001ns") == 0.1);
}

TEST_CASE("bandwidths are read exactly, and bits are not bytes") {
  for (const char* text :
       {"100Gbps", "100 gbps", "100 Gbit/s", "100 GBIT/S", "100Gb/s", "100 Gbits/sec", "1e11 bps",
        "100 gigabits per second", "0.1Tbps", "12.5 GB/s", "12.5GBps", "12,5 gbyte/s", "12500MB/s",
        "12500000 KB/s", "1.25e10 B/s", "0.08ns/B", "80 ps/byte"}) {
    INFO(text);
    CHECK(parse_bandwidth(text).bytes_per_second == 12'500'000'000);
  }
  CHECK(parse_bandwidth("1GiB/s").bytes_per_second == 1U << 30);
  CHECK(parse_bandwidth("1Gibit/s").bytes_per_second == 1U << 27);
  CHECK(parse_bandwidth("Unlimited").bytes_per_second == 0);
}

TEST_CASE("sizes are bytes") {
  const Accepted cases{{"64KiB", 65536}, {"64 KIB", 65536}, {"65536", 65536},   {"65536 bytes", 65536},
                       {"64kB", 64000},  {"64KB", 64000},   {"0.5MiB", 524288}, {"0", 0}};
  for (const auto& [text, bytes] : cases) {
    INFO(text);
    CHECK(netsim::count(parse_size(text)) == bytes);
  }
}

TEST_CASE("a figure that is wrong or ambiguous is refused") {
  // clang-format off
  check_refused(parse_time, {
      {"5", "has no unit"}, {"5GB/s", "is not a time"}, {"5 m", "is not a time"}, {"us", "is not a time"},
      {"", "is not a time"}, {"1.2.3us", "is not a time"}, {"nan s", "is not a time"}, {"-5us", "negative"},
      {"−5us", "negative"}, {"0.1ps", "too small"}, {"1e-999999999999s", "too small"}, {"3601s", "too large"},
      {"1e999999999999s", "too large"}, {"1,500us", "thousands or a fraction"}});
  check_refused(parse_bandwidth, {
      {"100", "has no unit"}, {"100G", "is not a bandwidth"}, {"1GB", "is not a bandwidth"},
      {"5ps", "is not a bandwidth"}, {"1ns/b", "is not a bandwidth"}, {"100gb/s", "bits or bytes"},
      {"100GBPS", "bits or bytes"}, {"100GB/S", "bits or bytes"}, {"0GB/s", "nothing through"},
      {"1bit/s", "too small"}, {"1e30GB/s", "too large"}, {"9s/B", "out of range"}, {"-1GB/s", "negative"}});
  check_refused(parse_size, {
      {"64K", "is not a size"}, {"64kb", "bits or bytes"}, {"64Kb", "is in bits"}, {"64kbit", "is in bits"},
      {"1.5", "fraction of a byte"}, {"1GB/s", "is not a size"}, {"65,536", "thousands or a fraction"}});
  check_refused(parse_picoseconds, {{"2s", "too large"}, {"1e-400s", "too small"}});
  check_refused(parse_real, {{"1e999", "not a number"}, {"2x", "not a number"}});
  check_refused([](const char* text) { return parse_whole(text, 1, 9); }, {
      {"0", "from 1 to 9"}, {"10", "from 1 to 9"}, {"-1", "from 1 to 9"}, {"1.5", "whole number"},
      {"18446744073709551617", "from 1 to 9"}});
  // clang-format on
}

TEST_CASE("any figure reads back as it was written") {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const std::uint64_t n = 1 + (random() >> (25 + random() % 39) << random() % 11);
    const whoa::Time time{static_cast<std::int64_t>(n)};
    INFO(n);
    REQUIRE(parse_time(to_text(time)) == time);
    REQUIRE(parse_time(fmt::format("{}.{:06}us", n / 1'000'000, n % 1'000'000)) == time);
    REQUIRE(parse_size(to_text(netsim::Bytes{n})) == netsim::Bytes{n});
    REQUIRE(parse_bandwidth(to_text(netsim::Bandwidth{n})).bytes_per_second == n);
    REQUIRE(parse_bandwidth(fmt::format("{}bit/s", 8 * n)).bytes_per_second == n);
  }
}

}  // namespace
}  // namespace lapse::machine
