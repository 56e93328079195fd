#include "core/document/materials/table_reader.h"

#include <fmt/core.h>

#include "core/common/text.h"
#include "core/common/words.h"

namespace waveport::domain {
namespace {

/// A number of hertz, or one with a unit such as kHz after it.
double frequency_of(Node node, Values& values) {
  const std::string text = lower_case(node.as_text("a frequency"));
  double factor = 1;
  if (text.ends_with("hz") && text.size() > 2 && !values.declares(node.text)) {
    const std::size_t prefix = std::string_view("kmgt").find(text[text.size() - 3]);
    if (node.text[text.size() - 3] == 'm')
      node.fail("'mHz' could be millihertz or megahertz; write MHz, or give hertz");
    if (prefix != std::string_view::npos) factor = std::pow(10, 3 * (prefix + 1));
    node.text.resize(text.size() - (factor == 1 ? 2 : 3));
  }
  const double frequency = factor * values.number(node);
  if (frequency < 0) node.fail("a frequency must not be negative");
  return frequency;
}

}  // namespace

Formula read_table(const Node& rows, Values& values, Domain& domain,
                   const std::function<Complex(const Node& row)>& value_of) {
  constexpr std::string_view kExpected = "a table: a list of rows, each a list of a frequency and a value";
  if (count(rows.as_list(kExpected)) < 2) rows.fail("a table needs at least two rows, each a frequency and a value");
  std::string text = "table(k";
  std::vector<double> places;
  for (const Node& row : rows.items) {
    if (count(row.as_list(kExpected)) < 2) row.fail("this row needs a frequency and a value");
    if (!domain.wave_speed) rows.fail("a table of frequencies needs the domain's 'wave_speed'");
    const double k = 2 * kPi / *domain.wave_speed * frequency_of(row.items[0], values);
    if (!places.empty() && k <= places.back()) row.fail("the frequencies of a table must rise from row to row");
    places.push_back(k);
    text += fmt::format(",{},({})", k, Formula(value_of(row)).text());
  }
  domain.frequency_ranges.push_back({"", places.front(), places.back(), rows.line});
  return Formula(text + ")");
}

}  // namespace waveport::domain
