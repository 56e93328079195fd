#include "core/document/text/csv_columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/text/csv_number.h"
#include "core/document/text/document.h"

namespace waveport::domain {
namespace {

/// The runs of letters in a column's name, in lower case.
std::vector<std::string> words_of(const std::string& name) {
  std::vector<std::string> words(1);
  for (const char letter : lower_case(name)) {
    if ((letter >= 'a' && letter <= 'z') || static_cast<signed char>(letter) < 0) {
      words.back() += letter;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  return words;
}

std::set<char> proven_marks(const Csv& csv, const std::vector<int>& columns) {
  std::set<char> marks;
  for (const Csv::Row& row : csv.rows) {
    for (const int column : columns) {
      if (const auto number = CsvNumber::in(row.cells[column])) marks.insert(number->proven_mark());
    }
  }
  marks.erase('\0');
  return marks;
}

/// A number such as 1,234 takes its decimal mark from its column, or else from the other columns. `marks` are those.
std::string plain_cell(const Csv& csv, const Csv::Row& row, int column, const std::set<char>& marks) {
  const std::string& cell = row.cells[column];
  const std::optional<CsvNumber> number = CsvNumber::in(cell);
  const auto fail = [&](std::string_view cause) {
    fail_at_line(row.line,
                 fmt::format("{} in column {} {}", cell.empty() ? "the cell" : in_quotes(cell), column + 1, cause));
  };
  if (!number) fail(cell.empty() ? "is empty; fill it in or remove the row" : "is not a plain number");
  char mark = number->proven_mark();
  if (mark == 0 && marks.size() == 1) mark = *marks.begin();
  if (mark == 0 && number->plain('.') != number->plain(',')) {
    const bool has_comma = cell.contains(',');
    if (!marks.empty() || (has_comma && csv.separator != ';'))
      fail("may have a decimal mark or a mark between thousands; save the file without the latter, and with points");
    mark = has_comma ? ',' : '.';
  }
  const std::optional<std::string> text = number->plain(mark == 0 ? '.' : mark);
  if (!text) fail("is not a plain number");
  return number->unit().empty() ? *text : *text + " " + number->unit();
}

}  // namespace

std::string last_word_among(const std::string& name, const std::vector<std::string_view>& known) {
  std::string found;
  for (const std::string& word : words_of(name)) {
    for (const std::string_view other : known) {
      if (other.size() >= 4 ? word.starts_with(other) : word == other) found = other;
    }
  }
  return found;
}

std::vector<int> columns_of_numbers(const Csv& csv, int least) {
  std::vector<int> columns;
  for (int column = 0; column < count(csv.names); ++column) {
    const auto has_digit = [&](const Csv::Row& row) {
      return row.cells[column].find_first_of("0123456789") != std::string::npos;
    };
    if (std::ranges::any_of(csv.rows, has_digit)) columns.push_back(column);
  }
  const bool has_header = std::ranges::count(csv.names, "") < count(csv.names);
  bool counts = has_header && csv.names[0].empty() && count(columns) > least;
  for (int i = 0; counts && i < count(csv.rows); ++i)
    counts = csv.rows[i].cells[0] == std::to_string(i + (csv.rows[0].cells[0] == "1" ? 1 : 0));
  if (counts) columns.erase(columns.begin());
  return columns;
}

std::vector<std::string> plain_cells(const Csv& csv, int column, const std::vector<int>& columns) {
  std::set<char> marks = proven_marks(csv, {column});
  if (marks.empty()) marks = proven_marks(csv, columns);
  std::vector<std::string> cells;
  cells.reserve(csv.rows.size());
  for (const Csv::Row& row : csv.rows) cells.push_back(plain_cell(csv, row, column, marks));
  return cells;
}

}  // namespace waveport::domain
