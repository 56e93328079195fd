#pragma once

#include <complex>
#include <string>
#include <vector>

namespace waveport::client {

/// A field of a CSV file. Text that a spreadsheet would take for a formula gets an apostrophe before it.
[[nodiscard]] std::string csv_text(const std::string& text);

/// Rows for people, with the digits that are right, or for programs, as CSV in full precision.
class Table {
 public:
  /// A heading for each. A complex column is two in CSV: NAME_re and NAME_im. One with no name is left out there.
  struct Column {
    std::string title, name;
    bool complex = false;
  };

  Table(bool csv, std::vector<Column> columns) : csv_(csv), columns_(std::move(columns)) {}

  // Each adds the next cell.
  Table& text(const std::string& words);
  Table& number(double value, double error = 0);
  Table& complex(std::complex<double> value, double re_error, double im_error);
  Table& error(double value);
  Table& blank();

  [[nodiscard]] bool is_empty() const { return cells_.empty(); }
  [[nodiscard]] std::string heading() const;
  /// Each after `prefix`. The heading is aligned with them.
  [[nodiscard]] std::string rows(const std::string& prefix = "") const;
  [[nodiscard]] std::string whole() const { return heading() + rows(); }

 private:
  [[nodiscard]] std::vector<std::size_t> widths() const;
  [[nodiscard]] std::string line(const std::string* cells, const std::vector<std::size_t>& widths) const;

  bool csv_;
  std::vector<Column> columns_;
  std::vector<std::string> cells_;
};

/// A column that is left out of both unless it `is_shown`.
[[nodiscard]] inline Table::Column shown_if(bool is_shown, const std::string& title, const std::string& name) {
  return is_shown ? Table::Column{title, name} : Table::Column{};
}

/// An answer as one table, which is all that CSV has, with prose around it for people.
struct Report {
  std::string before;
  Table table;
  std::string after;
};

}  // namespace waveport::client
