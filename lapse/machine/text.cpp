// Reads text files in whatever encoding an editor saved them.
#include "lapse/machine/text.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "lapse/machine/words.hpp"

namespace lapse::machine {
namespace {

using namespace std::string_view_literals;

// Nothing if the bytes are not text in that encoding, or the C library does not know it.
std::optional<std::string> convert(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == reinterpret_cast<iconv_t>(-1)) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> owner(converter, iconv_close);
  std::string text(4 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  if (iconv(converter, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1)) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

// Known by a byte-order mark or, since our files begin with an ASCII character, by its zero bytes.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.substr(1, 3) == "\0\0\0"sv) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  return nullptr;
}

std::string with_plain_spaces(std::string text) {
  for (const auto* space : {"\u00A0", "\u2009", "\u202F", "\u3000"}) text = replaced(text, space, " ");
  for (const auto* invisible : {"\uFEFF", "\u200B"}) text = replaced(text, invisible, "");
  for (const auto* end : {"\r\r\n", "\r\n", "\r", "\u0085", "\u2028", "\u2029"}) {
    text = replaced(text, end, "\n");
  }
  if (text.ends_with('\x1A')) text.pop_back();  // DOS's end of file
  return text;
}

bool has_microseconds(const std::string& candidate) {
  const std::string plain = with_plain_spaces(candidate);
  const std::string_view text = plain;
  for (const auto micro : {"\u00B5s"sv, "\u03BCs"sv, "\u00B5S"sv, "\u03BCS"sv}) {
    for (auto at = text.find(micro); at != std::string_view::npos; at = text.find(micro, at + 1)) {
      const auto before = text.substr(0, at).find_last_not_of(' ');
      if (before != std::string_view::npos && text[before] >= '0' && text[before] <= '9') return true;
    }
  }
  return false;
}

// The length of the UTF-8 character that `bytes` begin with, or zero if there is none.
std::size_t utf8_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) return 1;
  if (length == 1 || length > 4 || length > bytes.size()) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const unsigned char next : bytes.substr(1, length - 1)) {
    if (std::countl_one(next) != 1) return 0;
    code = code << 6U | (next & 0x3FU);
  }
  constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  return code >= least[length] && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? length : 0;
}

// Keeps what is UTF-8 and takes any other byte for Windows-1252. That reads a file in either
// encoding, and one that was edited in both, which iconv cannot.
std::string from_utf8_or_western(std::string_view bytes) {
  std::array<std::string, 256> western;
  std::string text;
  while (!bytes.empty()) {
    const auto length = utf8_length(bytes);
    auto& letter = western[static_cast<unsigned char>(bytes[0])];
    if (length == 0 && letter.empty()) letter = convert(bytes.substr(0, 1), "CP1252").value_or("\uFFFD");
    text += length == 0 ? letter : bytes.substr(0, length);
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

// The micro sign is the only character beyond ASCII that a figure needs, so the code page is the one
// in which it stands between a number and an "s". A wrong choice cannot change a figure: it leaves
// a unit that is refused, or odd letters in a name or a comment.
std::string from_narrow_encoding(std::string_view bytes) {
  std::string western = from_utf8_or_western(bytes);
  if (western == bytes || has_microseconds(western)) return western;
  for (const auto* page : {"CP437", "MACINTOSH", "CP1253", "CP932", "GBK", "EUC-KR", "BIG5"}) {
    if (const auto text = convert(bytes, page); text && has_microseconds(*text)) return *text;
  }
  return western;
}

std::string to_utf8(std::string_view bytes) {
  if (const char* wide = wide_encoding(bytes)) {
    if (const auto text = convert(bytes, wide)) return *text;
    throw Refusal(fmt::format("neither plain text nor complete {}; save it as UTF-8 text", wide));
  }
  return from_narrow_encoding(bytes);
}

std::string read_bytes(const std::filesystem::path& path) {
  const auto unreadable = [] {
    return Refusal(fmt::format("cannot be read ({}); check the path and its permissions", strerror(errno)));
  };
  std::error_code unknown;
  const auto status = std::filesystem::status(path, unknown);
  if (is_directory(status)) throw Refusal("is a directory; name a file");
  if (exists(status) && !is_regular_file(status) && !is_fifo(status)) {
    throw Refusal("is a device or a socket; name a file");
  }
  // Opened without waiting, a pipe that nobody writes to reads as empty instead of hanging.
  const int descriptor = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) throw unreadable();
  fcntl(descriptor, F_SETFL, 0);
  const std::unique_ptr<FILE, int (*)(FILE*)> file(fdopen(descriptor, "r"), fclose);
  if (!file) throw unreadable();

  std::string bytes;
  std::array<char, 1 << 16> block{};
  while (const auto length = fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), length);
    if (bytes.size() > largest_file) {
      throw Refusal(fmt::format("is larger than the limit of {} MiB; check that it is the file you meant",
                                largest_file >> 20));
    }
  }
  if (ferror(file.get()) != 0) throw unreadable();
  if (bytes.empty() && is_fifo(status)) throw Refusal("is a pipe with nothing in it; name a file");
  return bytes;
}

}  // namespace

std::string decode(std::string_view bytes) {
  if (bytes.empty()) return {};
  std::string text = with_plain_spaces(to_utf8(bytes));
  if (text.find('\0') != std::string::npos) throw Refusal("is not text; save it as UTF-8 text");
  return text;
}

std::string read_text(const std::filesystem::path& path) { return decode(read_bytes(path)); }

}  // namespace lapse::machine
