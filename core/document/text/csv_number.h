#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace waveport::domain {

/// A number as a spreadsheet or an instrument writes it in a cell: `-4,07`, `1.000`, `2.5E+03`, `1 kHz` or `(1+2j)`.
/// Whether a point or a comma in it is the decimal mark may depend on the rest of the file.
class CsvNumber {
 public:
  /// Nothing if the cell holds no number.
  [[nodiscard]] static std::optional<CsvNumber> in(std::string_view cell);

  /// The decimal mark that the number proves, as `0,86` and `1,234.5` do and `1,234` does not; otherwise 0.
  [[nodiscard]] char proven_mark() const;
  /// The number as a domain file has it, without its unit. Nothing if it cannot be read with this decimal mark.
  [[nodiscard]] std::optional<std::string> plain(char decimal_mark) const;
  [[nodiscard]] const std::string& unit() const { return unit_; }

 private:
  struct Term {
    std::string sign, digits, ending;  ///< The digits keep their marks. The ending is the exponent and any `i` or `j`.
  };

  static std::optional<Term> take_term(std::string_view& rest);

  std::vector<Term> terms_;
  std::string unit_;
};

/// `text` without the spaces around it.
[[nodiscard]] std::string_view without_margins(std::string_view text);

}  // namespace waveport::domain
