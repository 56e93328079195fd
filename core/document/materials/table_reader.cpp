#include "core/document/materials/table_reader.h"

#include <fmt/format.h>

#include <algorithm>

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

constexpr std::string_view kExpectedRows = "a table: a list of rows, each a list of a frequency and a value";

WantedColumns columns_for(Tabulated what) {
  const std::vector<std::string_view> frequency{"f", "freq", "fréq", "frec", "hz", "khz", "mhz", "ghz", "thz"};
  const std::vector<std::string_view> real{"re", "real", "réel", "resist", "r", "zr", "rez", "zre"};
  const std::vector<std::string_view> imaginary{"im", "imag", "react", "x", "zi", "imz", "zim"};
  if (what == Tabulated::kResistance) return {"a frequency and a resistance", {frequency, real}};
  if (what == Tabulated::kReactance) return {"a frequency and a reactance", {frequency, imaginary}};
  return {what == Tabulated::kImpedance ? "a frequency, a resistance and a reactance"
                                        : "a frequency and a value, or its real and imaginary parts",
          {frequency, real, imaginary}};
}

class TableReader {
 public:
  TableReader(Tabulated what, Values& values, double wave_speed)
      : what_(what), values_(values), wave_speed_(wave_speed) {}

  void read_list(const Node& rows) {
    for (const Node& row : rows.as_list(kExpectedRows)) {
      if (count(row.as_list(kExpectedRows)) < 2) row.fail("this row needs a frequency and a value");
      if (what_ == Tabulated::kImpedance && count(row.items) > 3)
        row.fail("a row is a frequency, a resistance and a reactance");
      if (what_ != Tabulated::kImpedance && count(row.items) > 2)
        row.fail("a row is a frequency and one value, such as [500, 1.2+0.3i]; a decimal comma splits a number in two");
      add(row);
      if (count(rows_) > 1 && rows_.back().k <= rows_.end()[-2].k)
        row.fail("the frequencies of a table must rise from row to row");
    }
  }

  /// An instrument may step down, or save a row twice.
  void read_file(FileRows& file) {
    std::string unit = file.word_in_name(0, {"khz", "mhz", "ghz", "thz"});
    if (unit == "mhz") unit = "MHz";
    file.give_unit(0, unit);
    law_.is_in_pascals = what_ != Tabulated::kCoefficient && !file.word_in_name(1, {"pa", "pas", "rayl"}).empty();
    for (const Node& row : file.rows.items) add(row);
    std::ranges::stable_sort(rows_, {}, &Row::k);
    const auto repeats = std::ranges::unique(rows_, [](const Row& first, const Row& second) {
      if (first.k == second.k && first.value != second.value)
        fail_at_line(second.line, fmt::format("line {} has this frequency too, with another value", first.line));
      return first.k == second.k;
    });
    rows_.erase(repeats.begin(), repeats.end());
  }

  TableLaw finish(const Node& node, Domain& domain) {
    if (count(rows_) < 2) node.fail("a table needs at least two rows, each a frequency and a value");
    std::string text = "table(k";
    for (const Row& row : rows_) text += fmt::format(",{},({})", row.k, Formula(row.value).text());
    domain.frequency_ranges.push_back({"", rows_.front().k, rows_.back().k, node.line});
    law_.formula = Formula(text + ")");
    return law_;
  }

 private:
  struct Row {
    double k;
    Complex value;
    int line;
  };

  Complex constant(const Node& node) {
    const Formula formula = values_.formula(node, "k", wave_speed_);
    if (formula.uses("k")) node.fail("a value in a table must be a number");
    law_.has_j = law_.has_j || values_.uses_j(node);
    return formula.at(0);
  }

  /// ζ = resistance − i · reactance.
  void add(const Node& row) {
    const double k = 2 * kPi / wave_speed_ * frequency_of(row.items[0], values_);
    const bool is_pair = count(row.items) == 3;
    const Complex first = constant(row.items[1]);
    const Complex second = is_pair ? kI * constant(row.items[2]) : 0;
    rows_.push_back({k, what_ == Tabulated::kImpedance ? first - second : is_pair ? first + second : first, row.line});
    law_.has_pairs = law_.has_pairs || is_pair;
  }

  Tabulated what_;
  Values& values_;
  double wave_speed_;
  std::vector<Row> rows_;
  TableLaw law_;
};

}  // namespace

TableLaw read_table(const Node& rows, Tabulated what, Values& values, TableFiles& files, Domain& domain) {
  if (!domain.wave_speed) rows.fail("a table of frequencies needs the domain's 'wave_speed'");
  TableReader reader(what, values, *domain.wave_speed);
  if (rows.kind == Node::Kind::kMap) {
    files.read(rows, columns_for(what), [&](FileRows& file) { reader.read_file(file); });
  } else {
    reader.read_list(rows);
  }
  return reader.finish(rows, domain);
}

}  // namespace waveport::domain
