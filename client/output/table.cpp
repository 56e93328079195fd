#include "client/output/table.h"

#include <algorithm>

#include "client/output/numbers.h"

namespace waveport::client {
namespace {

std::size_t characters(const std::string& text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

}  // namespace

std::string csv_text(const std::string& text) {
  const std::size_t first = text.find_first_not_of(' ');
  const bool formula = first != std::string::npos && std::string_view("=+-@\t\r").contains(text[first]);
  std::string safe = formula ? "'" + text : text;
  if (safe.find_first_of(",;\"\r\n") == std::string::npos) return safe;
  std::string quoted = "\"";
  for (const char letter : safe) quoted += letter == '"' ? "\"\"" : std::string(1, letter);
  return quoted + '"';
}

Table& Table::text(const std::string& words) {
  cells_.push_back(csv_ ? csv_text(words) : words);
  return *this;
}

Table& Table::number(double value, double error) {
  if (!std::isfinite(value + error)) return blank();
  cells_.push_back(csv_ ? exact(value) : right_digits(value, error));
  return *this;
}

Table& Table::complex(std::complex<double> value, double re_error, double im_error) {
  cells_.push_back(csv_ ? exact(value.real()) + "," + exact(value.imag()) : right_digits(value, re_error, im_error));
  return *this;
}

Table& Table::error(double value) {
  cells_.push_back(csv_ ? exact(value) : rough(value));
  return *this;
}

Table& Table::blank() {
  cells_.emplace_back(csv_ && columns_[cells_.size() % columns_.size()].complex ? "," : "");
  return *this;
}

/// A column that is empty in every row has no width, and is not shown.
std::vector<std::size_t> Table::widths() const {
  std::vector<std::size_t> result(columns_.size());
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    const std::size_t column = i % columns_.size();
    if (cells_[i].empty() || columns_[column].title.empty()) continue;
    result[column] = std::max({result[column], characters(cells_[i]), characters(columns_[column].title)});
  }
  return result;
}

std::string Table::line(const std::string* cells, const std::vector<std::size_t>& widths) const {
  std::string text;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (csv_ && !columns_[i].name.empty()) text += cells[i] + ',';
    if (!csv_ && widths[i] > 0) text += cells[i] + std::string(widths[i] + 2 - characters(cells[i]), ' ');
  }
  text.erase(csv_ ? text.size() - 1 : text.find_last_not_of(' ') + 1);
  return text + '\n';
}

std::string Table::heading() const {
  std::vector<std::string> titles;
  titles.reserve(columns_.size());
  for (const Column& column : columns_) {
    titles.push_back(!csv_            ? column.title
                     : column.complex ? column.name + "_re," + column.name + "_im"
                                      : csv_text(column.name));
  }
  return !csv_ && is_empty() ? "" : line(titles.data(), widths());
}

std::string Table::rows(const std::string& prefix) const {
  const std::vector<std::size_t> sizes = widths();
  std::string text;
  for (std::size_t first = 0; first < cells_.size(); first += columns_.size())
    text += prefix + line(&cells_[first], sizes);
  return text;
}

}  // namespace waveport::client
