#include "core/document/values/table_files.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/text/csv_columns.h"
#include "core/document/values/fields.h"

namespace waveport::domain {
namespace {

/// Whether a header shows that a column is something that is not wanted, such as a phase.
bool names_another_quantity(const std::string& name, const WantedColumns& wanted) {
  if (std::ranges::contains(wanted.words.back(), last_word_among(name, {"diam"}))) return false;
  const auto has = [&](std::string_view part) { return name.contains(part); };
  return std::ranges::any_of(std::array{"|", "m3", "m^3", "m³"}, has) ||
         !last_word_among(
              name, {"abs",   "mag",        "magnitude", "mod",   "modul",      "betrag",     "phase",     "arg",
                     "angle", "deg",        "db",        "alpha", "absorption", "reflection", "coherence", "omega",
                     "rad",   "wavelength", "diam",      "kpa",   "mpa",        "mrayl",      "tand",      "delta"})
              .empty();
}

/// For each wanted column, those that the header names as it and as no other.
std::vector<std::vector<int>> columns_by_name(const Csv& csv, const WantedColumns& wanted) {
  std::vector<std::vector<int>> named(wanted.words.size());
  for (int column = 0; column < count(csv.names); ++column) {
    const auto fits = [&](const auto& words) { return !last_word_among(csv.names[column], words).empty(); };
    if (std::ranges::count_if(wanted.words, fits) == 1 && !names_another_quantity(csv.names[column], wanted))
      named[std::ranges::find_if(wanted.words, fits) - wanted.words.begin()].push_back(column);
  }
  return named;
}

/// By the header if it names them all, and otherwise in order, unless the header says that the order is another.
std::vector<int> found_columns(const Csv& csv, const WantedColumns& wanted) {
  const std::vector<std::vector<int>> named = columns_by_name(csv, wanted);
  std::vector<int> columns;
  for (int i = 0; i < count(named) && count(named[i]) == 1; ++i) columns.push_back(named[i][0]);
  if (columns.size() == named.size()) return columns;
  columns = columns_of_numbers(csv, wanted.least);
  bool fits = count(columns) >= wanted.least && columns.size() <= named.size();
  for (int i = 0; fits && i < count(named); ++i) {
    fits = i < count(columns) ? !names_another_quantity(csv.names[columns[i]], wanted) &&
                                    (named[i].empty() || named[i][0] == columns[i])
                              : named[i].empty();
  }
  if (fits) return columns;
  std::vector<std::string> listed;
  listed.reserve(columns.size());
  for (const int column : columns)
    listed.push_back(csv.names[column].empty() ? std::to_string(column + 1) : in_quotes(csv.names[column]));
  throw InvalidInput(fmt::format(
      "it has numbers in the columns {}, but should have {}; if it has them, name or number them beside the file, as "
      "in 'columns: [1, 3]'",
      printable(fmt::format("{}", fmt::join(listed, ", ")), kShownTextBytes), wanted.what));
}

/// Each is a name in the header, or a number from 1.
std::vector<int> given_columns(const Csv& csv, const std::vector<Node>& given) {
  std::vector<int> columns;
  for (const Node& node : given) {
    int column = 0;
    while (column < count(csv.names) && lower_case(csv.names[column]) != lower_case(node.text) &&
           std::to_string(column + 1) != node.text)
      ++column;
    if (column == count(csv.names))
      throw InvalidInput("it has no column " + in_quotes(node.text) + suggestion(node.text, csv.names));
    columns.push_back(column);
  }
  return columns;
}

FileRows rows_in(const Csv& csv, const std::vector<int>& columns) {
  FileRows result{{.kind = Node::Kind::kList}};
  for (const Csv::Row& row : csv.rows) result.rows.items.push_back({.kind = Node::Kind::kList, .line = row.line});
  for (const int column : columns) {
    result.names.push_back(csv.names[column]);
    for (int i = 0; std::string& cell : plain_cells(csv, column, columns)) {
      Node& row = result.rows.items[i++];
      row.items.push_back({Node::Kind::kText, row.line, std::move(cell)});
    }
  }
  return result;
}

}  // namespace

std::string FileRows::word_in_name(int column, const std::vector<std::string_view>& words) const {
  return last_word_among(names[column], words);
}

void FileRows::give_unit(int column, const std::string& unit) {
  for (Node& row : rows.items) {
    std::string& text = row.items[column].text;
    if (!unit.empty() && !text.contains(' ')) text += " " + unit;
  }
}

void TableFiles::read(const Node& node, const WantedColumns& wanted, const std::function<void(FileRows&)>& use) {
  const Fields fields(node, "a table's file", {"file", "columns"});
  const std::string& name = fields["file"].as_text("the name of a CSV file");
  const std::string* bytes = attachments_ ? attachments_(name) : nullptr;
  if (bytes == nullptr) node.fail(fmt::format("the file {} was not attached to the request", in_quotes(name)));
  limits::kTableBytes.check(bytes_ += static_cast<double>(bytes->size()), "bytes in the files of tables");
  const Node* given = fields.find("columns");
  if (given != nullptr) {
    const int columns = count(given->as_list("a list of columns, each a name or a number from 1"));
    if (columns < wanted.least || columns > count(wanted.words))
      given->fail(fmt::format("the columns must be {}", wanted.what));
  }
  try {
    const Csv csv = read_csv(*bytes);
    FileRows found = rows_in(csv, given != nullptr ? given_columns(csv, given->items) : found_columns(csv, wanted));
    found.rows.line = csv.rows[0].line;
    use(found);
  } catch (const InvalidInput& problem) {
    node.fail(fmt::format("in the file {}, {}", in_quotes(name), problem.what()));
  }
}

}  // namespace waveport::domain
