#include "core/document/text/encoding.h"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <charconv>

#include "core/common/errors.h"

namespace waveport::domain {
namespace {

using namespace std::string_view_literals;

/// By the byte-order mark, or else by the zero bytes of the first character, as in YAML 1.2 section 5.2.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.substr(1).starts_with("\0\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return "UTF-16BE";
  return nullptr;
}

std::string to_utf8(std::string bytes, const char* encoding) {
  std::string text(2 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left != 0) throw InvalidInput(fmt::format("the document is not valid {} text; save it as UTF-8", encoding));
  text.resize(text.size() - out_left);
  return text;
}

/// The code unit of a \uXXXX that starts `text`, or 0.
unsigned escaped_unit(std::string_view text) {
  if (text.size() < 6 || !text.starts_with("\\u")) return 0;
  unsigned unit = 0;
  return std::from_chars(text.data() + 2, text.data() + 6, unit, 0x10).ptr == text.data() + 6 ? unit : 0;
}

}  // namespace

std::string normalised_text(std::string_view bytes) {
  const char* encoding = wide_encoding(bytes);
  const std::string decoded = encoding != nullptr ? to_utf8(std::string(bytes), encoding) : std::string(bytes);
  std::string_view rest = decoded;
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // The end-of-file mark of DOS.
  if (rest.find_first_of("\0\4"sv) != std::string_view::npos) throw InvalidInput("the document is not a text file");

  const std::size_t first = rest.find_first_not_of(" \t\r\n");
  const bool json = first != std::string_view::npos && rest[first] == '{';
  std::string text;
  while (!rest.empty()) {
    std::size_t used = 1;
    const unsigned high = escaped_unit(rest);
    const unsigned low = high >> 10 == 0x36 ? escaped_unit(rest.substr(6)) : 0;
    if (low >> 10 == 0x37) {
      text += fmt::format("\\U{:08X}", 0x10000 + ((high & 0x3FF) << 10) + (low & 0x3FF));
      used = 2 * 6;
    } else if (rest.starts_with("\\\\")) {
      text += "\\\\";
      used = 2;
    } else if (rest[0] == '\r') {
      text += '\n';
      used = rest.starts_with("\r\n") ? 2 : 1;
    } else {
      text += json && rest[0] == '\t' ? ' ' : rest[0];
    }
    rest.remove_prefix(used);
  }
  return text;
}

}  // namespace waveport::domain
