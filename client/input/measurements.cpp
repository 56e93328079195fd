#include "client/input/measurements.h"

#include <fmt/format.h>

#include <charconv>
#include <ranges>

#include "client/failure.h"
#include "client/input/domain_file.h"
#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/document/text/csv_columns.h"
#include "core/document/text/document.h"
#include "core/document/text/touchstone.h"

namespace waveport::client {
namespace {

/// With `is_frequency`, a multiple of the hertz in a cell or in the heading is converted.
std::vector<double> numbers_of(const domain::Csv& csv, int column, const std::vector<int>& columns, bool is_frequency) {
  const std::vector<std::string_view> multiples{"hz", "khz", "mhz", "ghz", "thz"};
  std::vector<double> numbers;
  numbers.reserve(csv.rows.size());
  for (const std::string& cell : plain_cells(csv, column, columns)) {
    const std::size_t space = std::min(cell.find(' '), cell.size());
    double value = 0;
    const auto [end, error] = std::from_chars(&cell[cell.starts_with('+') ? 1 : 0], &cell[space], value);
    if (error != std::errc{} || end != &cell[space])
      domain::fail_at_line(csv.rows[numbers.size()].line, in_quotes(cell) + " is not a real number");
    const auto unit = std::ranges::find(
        multiples, domain::last_word_among(space < cell.size() ? cell.substr(space) : csv.names[column], multiples));
    numbers.push_back(is_frequency && unit != multiples.end() ? value * std::pow(10, 3 * (unit - multiples.begin()))
                                                              : value);
  }
  return numbers;
}

std::vector<Measurement> from_table(const domain::Csv& csv, const std::string& stem) {
  const std::vector<int> columns = columns_of_numbers(csv, 2);
  if (columns.size() < 2) throw InvalidInput("it needs a column for the variable, and one for what was measured");
  const std::vector<double> places = numbers_of(csv, columns[0], columns, true);
  std::vector<Measurement> result;
  for (const int column : columns | std::views::drop(1)) {
    const std::string& heading = csv.names[column];
    Measurement& curve =
        result.emplace_back(columns.size() > 2 && !heading.empty() ? heading : stem, lower_case(heading));
    const std::vector<double> values = numbers_of(csv, column, columns, false);
    for (std::size_t row = 0; row < places.size(); ++row) curve.points.emplace_back(places[row], values[row]);
  }
  return result;
}

std::vector<Measurement> from_touchstone(const domain::Touchstone& file, const std::string& stem) {
  std::vector<Measurement> result;
  for (std::ptrdiff_t out = 0; out < file.ports; ++out) {
    Measurement& curve = result.emplace_back(fmt::format("{} S{}1", stem, out + 1), "|s|");
    for (std::size_t row = 0; row < file.hertz.size(); ++row)
      curve.points.emplace_back(file.hertz[row], std::abs(file.matrices[row][out * file.ports]));
  }
  return result;
}

}  // namespace

std::vector<Measurement> read_measurements(const std::string& path) {
  const std::string bytes = read_file(path, limits::kTableBytes.most, limits::kTableBytes.name);
  const std::string stem = printable(std::filesystem::path(path).stem().string(), kShownWordBytes);
  try {
    return domain::names_touchstone(path) ? from_touchstone(domain::read_touchstone(path, bytes), stem)
                                          : from_table(domain::read_csv(bytes), stem);
  } catch (const Error& problem) {
    refuse(fmt::format("--compare: {}: {}", path, problem.what()));
  }
}

}  // namespace waveport::client
