#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace waveport::domain {

/// Reads the numbers of a .msh file, as text or as bytes, and never past its end.
class MshCursor {
 public:
  explicit MshCursor(std::string_view bytes) : all_(bytes), rest_(bytes) {}

  bool binary = false;   ///< Whether the next numbers are bytes.
  bool swapped = false;  ///< Whether those come from a machine of the other byte order.
  std::string section;   ///< For messages.

  [[nodiscard]] bool at_end();
  /// The rest of the line, without the spaces around it.
  std::string_view line();
  /// Moves past the line that closes the current section.
  void skip_section();

  int integer();        ///< Four bytes in a binary file.
  std::int64_t size();  ///< Eight bytes.
  double real();

  /// `count`, if the rest of the file can hold so many items.
  [[nodiscard]] std::int64_t plausible(std::int64_t count) const;

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  template <typename Number>
  Number number();
  [[noreturn]] void cut_short() const;

  std::string_view all_, rest_;
};

}  // namespace waveport::domain
