#include "core/document/text/encoding.h"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <charconv>

#include "core/common/errors.h"
#include "core/common/words.h"
#include "core/document/text/document.h"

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

/// Follows just enough of YAML to know where a value begins and ends.
class LayoutScanner {
 public:
  explicit LayoutScanner(std::string_view text) : rest_(text) {}

  std::string scan() {
    while (!rest_.empty()) {
      const char letter = rest_[0];
      if (space_length(0) > 0) {
        take_spaces();
      } else if (letter == '#' && follows_space()) {
        take(rest_.find('\n'));
      } else if (is_among(letter, "\"'") && starts_value()) {
        take_quoted();
      } else if (is_among(letter, "&!") && starts_value()) {
        take_anchor_or_tag();
      } else {
        refuse_foreign_comment();
        take_letter();
      }
    }
    return std::move(out_);
  }

 private:
  [[nodiscard]] std::size_t space_length(std::size_t at) const {
    if (at >= rest_.size()) return 0;
    return is_among(rest_[at], " \t") ? 1 : wide_space_length(rest_.substr(at));
  }

  [[nodiscard]] bool follows_space() const { return out_.empty() || is_among(out_.back(), " \t\n"); }
  [[nodiscard]] bool starts_value() const { return is_among(last_, "\n:,[{"); }

  void take(std::size_t length) {
    out_ += rest_.substr(0, length);
    rest_.remove_prefix(std::min(length, rest_.size()));
  }

  void take_letter() {
    const char letter = rest_[0];
    if (letter == '{' && last_ == '\n' && !has_content_) json_ = true;
    has_content_ = has_content_ || letter != '\n';
    const bool opens_item = letter == '-' && last_ == '\n' && space_length(1) > 0;
    if (!opens_item) last_ = letter;
    take(1);
  }

  void take_spaces() {
    std::size_t length = 0;
    std::string plain;
    for (; space_length(length) > 0; length += space_length(length)) plain += rest_[length] == '\t' ? '\t' : ' ';
    const bool ends_value = length == rest_.size() || is_among(rest_[length], "\n:,]}#");
    const bool inside_value = !starts_value() && !is_among(last_, "]}\"") && !ends_value;
    out_ += inside_value ? rest_.substr(0, length) : std::string_view(plain);
    rest_.remove_prefix(length);
  }

  void take_quoted() {
    const char quote = rest_[0];
    std::size_t end = 1;
    for (; end < rest_.size(); ++end) {
      if (quote == '"' ? rest_[end] == '\\' : rest_.substr(end).starts_with("''")) {
        ++end;
      } else if (rest_[end] == quote) {
        break;
      }
    }
    take(end + 1);
    last_ = '"';
    has_content_ = true;
  }

  void take_anchor_or_tag() {
    std::size_t end = 1;
    while (end < rest_.size() && space_length(end) == 0 && !is_among(rest_[end], "\n,]}")) ++end;
    take(end);
  }

  /// In YAML, two slashes may also start a path or lie inside a name, so those places are passed over.
  void refuse_foreign_comment() const {
    if (!rest_.starts_with("//") && !rest_.starts_with("/*")) return;
    const bool is_path = rest_.starts_with("//") && last_ == ':' && space_length(2) == 0;
    const bool between_values = is_among(last_, "\n,[]{}\"") || (follows_space() && (json_ || last_ == ':'));
    if (is_path || !between_values || (last_ == ':' && !follows_space())) return;
    fail_at_line(static_cast<int>(std::ranges::count(out_, '\n')) + 1,
                 fmt::format("neither JSON nor YAML has {} comments; remove it, or start the comment with #",
                             rest_.substr(0, 2)));
  }

  std::string_view rest_;
  std::string out_;
  /// The last letter that was not a space, a comment, an anchor or the dash of a list. Any quoted text counts as '"'.
  char last_ = '\n';
  bool has_content_ = false, json_ = false;
};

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

std::string with_plain_layout(std::string_view text) { return LayoutScanner(text).scan(); }

}  // namespace waveport::domain
