#include "core/document/text/pasted_text.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/common/words.h"
#include "core/document/text/document.h"

namespace waveport::domain {
namespace {

bool is_among(char letter, std::string_view letters) { return letters.find(letter) != std::string_view::npos; }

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

std::string with_plain_layout(std::string_view text) { return LayoutScanner(text).scan(); }

}  // namespace waveport::domain
