#include "core/document/text/csv.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/common/words.h"
#include "core/document/text/csv_number.h"
#include "core/document/text/document.h"
#include "core/document/text/encoding.h"

namespace waveport::domain {
namespace {

/// The likeliest comes first. A comma comes last, because it may also be a decimal mark.
constexpr std::string_view kSeparators = "\t;| ,";
/// A later separator must give this many times as many rows. A title with numbers in it may pass for one more row.
constexpr double kClearLead = 1.5;

struct CsvLine {
  int number;
  bool is_comment;
  std::vector<std::string> cells;  ///< Without the empty ones at its end.
  std::vector<bool> is_number;

  [[nodiscard]] int filled() const { return count(cells) - static_cast<int>(std::ranges::count(cells, "")); }
  [[nodiscard]] bool has_number_in(int column) const {
    return !is_comment && column < count(cells) && is_number[column];
  }
  [[nodiscard]] bool is_mostly_numbers() const {
    const auto numbers = std::ranges::count(is_number, true);
    return !is_comment && numbers >= 2 && 2 * numbers >= filled();
  }
};

/// Spaces part cells however many they are, but not before a bracket, as in `Frequency (Hz)`.
std::vector<std::string> cells_of(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool is_quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const bool is_space = separator == ' ' && is_among(line[i], " \t");
    if (line[i] == '"') {
      is_quoted = !is_quoted;
    } else if (is_quoted || (line[i] != separator && !is_space)) {
      cells.back() += line[i];
    } else if (!is_space) {
      cells.emplace_back();
    } else if (!cells.back().empty() && i + 1 < line.size() && !is_among(line[i + 1], " \t")) {
      const bool continues_name = is_among(line[i + 1], "([") && !CsvNumber::in(cells.back());
      if (!continues_name) cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(without_margins(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

/// Those that are not blank.
std::vector<CsvLine> lines_of(std::string_view text, char separator) {
  std::vector<CsvLine> lines;
  for (int number = 1; !text.empty(); ++number) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view start = without_margins(line);
    const bool is_comment = !start.empty() && is_among(start[0], "#%!") && !start.starts_with("#N/A");
    if (is_comment) line = start.substr(1);
    CsvLine split{number, is_comment, cells_of(line, separator)};
    for (const std::string& cell : split.cells) split.is_number.push_back(CsvNumber::in(cell).has_value());
    if (!split.cells.empty()) lines.push_back(std::move(split));
  }
  return lines;
}

/// 0 if none gives any rows.
char separator_of(std::string_view text) {
  char best = 0;
  double most = 0;
  for (const char separator : kSeparators) {
    const auto rows =
        static_cast<double>(std::ranges::count_if(lines_of(text, separator), &CsvLine::is_mostly_numbers));
    if (rows > kClearLead * most) std::tie(best, most) = std::pair(separator, rows);
  }
  return best;
}

/// What is not UTF-8 is taken for Latin-1, as Windows saves it.
std::string csv_text(std::string_view bytes) {
  std::string text = normalised_text(bytes);
  if (is_utf8(text)) return text;
  std::string wide = "\xFF\xFE";
  for (const char letter : text) wide.append({letter, '\0'});
  return normalised_text(wide);
}

/// Which cells are numbers in most rows.
std::vector<bool> usual_pattern(const std::vector<CsvLine>& lines) {
  std::map<std::vector<bool>, int> counts;
  for (const CsvLine& line : lines) counts[line.is_number] += line.is_mostly_numbers() ? 1 : 0;
  // Of two that are as common the shorter wins, since a stray comma only ever adds cells.
  const auto merit = [](const auto& entry) { return std::pair(entry.second, -count(entry.first)); };
  return std::ranges::max_element(counts, {}, merit)->first;
}

bool is_row_of_units(const CsvLine& line) {
  return std::ranges::any_of(line.cells, [](const std::string& cell) {
    const std::string word = lower_case(cell);
    return word.starts_with('[') || word.starts_with('(') || (word.size() <= 3 && word.ends_with("hz")) ||
           (word.size() <= 2 && word.ends_with('m') && word != "im");
  });
}

/// The names that the lines `above` a block give to its columns. A line of one cell is a title.
std::vector<std::string> header_in(std::vector<CsvLine> above, int width, char separator) {
  const auto is_rule = [](const CsvLine& line) { return line.cells[0].starts_with("--"); };
  std::erase_if(above, [&](const CsvLine& line) { return line.is_mostly_numbers() || is_rule(line); });
  if (above.empty()) return {};
  std::vector<std::string> names = above.back().cells;
  if (count(above) > 1 && is_row_of_units(above.back()) && count(above.end()[-2].cells) >= count(names)) {
    const std::vector<std::string> units = std::exchange(names, above.end()[-2].cells);
    for (int column = 0; column < count(units); ++column) names[column] += " " + units[column];
  } else if (above.back().filled() < 2) {
    return {};
  }
  std::string whole;
  for (const std::string& name : names) whole += name + " ";
  const bool has_digits = std::ranges::contains(above.back().is_number, true);
  if (separator == ' ' && count(names) != width) return has_digits ? std::vector<std::string>{} : std::vector{whole};
  if (count(names) >= width) return names;
  if (separator != ',' || has_digits || above.back().is_comment) return {};
  fail_at_line(above.back().number,
               fmt::format("the header names {} columns, but the rows have {}; with decimal commas, "
                           "part the cells by semicolons",
                           names.size(), width));
}

}  // namespace

bool has_rows_of_numbers(std::string_view bytes) { return separator_of(csv_text(bytes)) != 0; }

Csv read_csv(std::string_view bytes) {
  const std::string text = csv_text(bytes);
  Csv csv{.separator = separator_of(text)};
  if (csv.separator == 0) throw InvalidInput("it has no rows of numbers");
  const std::vector<CsvLine> lines = lines_of(text, csv.separator);
  const std::vector<bool> pattern = usual_pattern(lines);
  const int lead = static_cast<int>(std::ranges::find(pattern, true) - pattern.begin());
  const auto is_row = [&](const CsvLine& line) { return line.has_number_in(lead) && line.filled() > 1; };
  const auto first = std::ranges::find_if(lines, is_row);
  const auto past = std::find_if(lines.rbegin(), lines.rend(), is_row).base();
  const int numbered = static_cast<int>(pattern.rend() - std::find(pattern.rbegin(), pattern.rend(), true));
  csv.names = header_in({lines.begin(), first}, numbered, csv.separator);
  csv.names.resize(std::max(csv.names.size(), pattern.size()));
  for (auto line = first; line != past; ++line) {
    if (line->is_comment || (first != lines.begin() && line->cells == first[-1].cells)) continue;
    for (int column = count(csv.names); column < count(line->cells); ++column) {
      if (line->is_number[column])
        fail_at_line(line->number, "this row has more numbers than the others; a comma in a number splits it in two");
    }
    csv.rows.push_back({line->number, line->cells});
    csv.rows.back().cells.resize(csv.names.size());
  }
  return csv;
}

}  // namespace waveport::domain
