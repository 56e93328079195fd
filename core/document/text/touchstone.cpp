#include "core/document/text/touchstone.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <sstream>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/document/text/csv_number.h"
#include "core/document/text/document.h"

namespace waveport::domain {
namespace {

constexpr double kDegreesInPi = 180, kDecibelsInTen = 20;
/// A line of noise data has so many numbers.
constexpr std::size_t kNoiseNumbers = 5;

/// 0 for .ts, and nothing for any other name.
std::optional<int> ports_in_name(std::string_view name) {
  const std::string ending = lower_case(name.substr(std::min(name.rfind('.'), name.size())));
  if (ending == ".ts") return 0;
  if (!ending.starts_with(".s") || !ending.ends_with('p')) return std::nullopt;
  int ports = 0;
  const auto [end, error] = std::from_chars(&ending[2], &ending.back(), ports);
  return error == std::errc{} && end == &ending.back() && ports > 0 ? std::optional(ports) : std::nullopt;
}

class TouchstoneReader {
 public:
  explicit TouchstoneReader(int ports) : file_{ports} {}

  /// A line without its comment, in lower case.
  void take(const std::string& text, int line) {
    line_ = line;
    if (text.starts_with('[')) return take_keyword(text);
    if (text.starts_with('#')) return take_options(text.substr(1));
    if (text.empty() || !is_in_data_) return;
    if (file_.ports == 0) fail("the number of ports is not given; name the file as .s2p, or add [Number of Ports]");
    const bool is_new = numbers_.empty();
    std::istringstream words(text);
    for (std::string word; words >> word;) numbers_.push_back(number_in(word));
    const bool falls = is_new && !file_.hertz.empty() && unit_ * numbers_[0] <= file_.hertz.back();
    if (falls && (file_.ports != 2 || numbers_.size() != kNoiseNumbers)) fail("the frequencies must rise");
    const int entries = shape_ == "full" ? file_.ports * file_.ports : file_.ports * (file_.ports + 1) / 2;
    if (falls) {
      is_in_data_ = false;
      numbers_.clear();
    } else if (count(numbers_) > 1 + 2 * entries) {
      fail(fmt::format("each frequency of {} ports has {} numbers after it, but here are more", file_.ports,
                       2 * entries));
    } else if (count(numbers_) == 1 + 2 * entries) {
      add_matrix();
    }
  }

  Touchstone finish() {
    if (!numbers_.empty()) fail("the file ends within the numbers of a frequency");
    if (file_.hertz.empty()) fail("the file has no S-parameters");
    return std::move(file_);
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const { fail_at_line(line_, cause); }

  [[nodiscard]] double number_in(std::string_view word) const {
    const std::string_view digits = word.substr(word.starts_with('+') ? 1 : 0);
    double value = 0;
    const auto [end, error] = std::from_chars(std::to_address(digits.begin()), std::to_address(digits.end()), value);
    // An entry of 0 is −∞ in decibels.
    if (error == std::errc{} && end == std::to_address(digits.end()) &&
        (std::isfinite(value) || (value < 0 && form_ == "db")))
      return value;
    fail(in_quotes(word) + " is not a number" + (word.contains(',') ? "; save the file with decimal points" : ""));
  }

  /// Only the first such line counts.
  void take_options(const std::string& text) {
    if (std::exchange(has_options_, true)) return;
    const std::vector<std::string_view> units{"hz", "khz", "mhz", "ghz"};
    std::istringstream words(text);
    for (std::string word; words >> word;) {
      if (const auto unit = std::ranges::find(units, word); unit != units.end()) {
        unit_ = std::pow(10, 3 * (unit - units.begin()));
      } else if (word == "ma" || word == "db" || word == "ri") {
        form_ = word;
      } else if (word == "y" || word == "z" || word == "h" || word == "g") {
        fail("only S-parameters are read; export the file as those");
      } else if (word != "s" && word != "r") {
        static_cast<void>(number_in(word.substr(word.starts_with('r') ? 1 : 0)));
      }
    }
  }

  void take_keyword(const std::string& text) {
    const std::size_t close = std::min(text.find(']'), text.size() - 1);
    const std::string keyword = text.substr(1, close - 1);
    const std::string_view value = without_margins(std::string_view(text).substr(close + 1));
    is_in_data_ = keyword == "network data";
    if (keyword == "two-port data order") is_by_columns_ = value == "21_12";
    if (keyword == "matrix format") shape_ = value;
    if (shape_ != "full" && shape_ != "lower" && shape_ != "upper") fail("a matrix is Full, Lower or Upper");
    if (keyword == "mixed-mode order") fail("mixed modes are not read; export the ports one by one");
    if (keyword != "number of ports") return;
    const double ports = number_in(value);
    if (ports < 1 || !file_.hertz.empty()) fail("the number of ports must be at least 1, and come before the data");
    limits::kEnds.check(ports, "ports in a Touchstone file");
    file_.ports = static_cast<int>(ports);
  }

  void add_matrix() {
    const int size = file_.ports;
    if (!(numbers_[0] >= 0)) fail("a frequency must not be negative");
    file_.hertz.push_back(unit_ * numbers_[0]);
    std::vector<Complex>& matrix = file_.matrices.emplace_back(size * size);
    for (int row = 0, next = 1; row < size; ++row) {
      for (int column = shape_ == "upper" ? row : 0; column < (shape_ == "lower" ? row + 1 : size);
           ++column, next += 2) {
        const auto [first, second] = std::pair(numbers_[next], numbers_[next + 1]);
        const Complex value = form_ == "ri" ? Complex(first, -second)
                                            : (form_ == "db" ? std::pow(10, first / kDecibelsInTen) : first) *
                                                  std::polar(1.0, -second * kPi / kDegreesInPi);
        if (!is_finite(value)) fail("an entry is not finite");
        const bool is_transposed = size == 2 && is_by_columns_;
        if (shape_ != "full" || is_transposed) matrix[column * size + row] = value;
        if (shape_ != "full" || !is_transposed) matrix[row * size + column] = value;
      }
    }
    numbers_.clear();
  }

  static constexpr double kGigahertz = 1e9;

  Touchstone file_;
  std::vector<double> numbers_;  ///< Of the frequency that is being read.
  double unit_ = kGigahertz;
  std::string form_ = "ma", shape_ = "full";
  bool has_options_ = false, is_in_data_ = true, is_by_columns_ = true;
  int line_ = 1;
};

}  // namespace

bool names_touchstone(std::string_view name) { return ports_in_name(name).has_value(); }

Touchstone read_touchstone(std::string_view name, std::string_view bytes) {
  limits::kEnds.check(ports_in_name(name).value_or(0), "ports in a Touchstone file");
  TouchstoneReader reader(ports_in_name(name).value_or(0));
  // All but its comments is ASCII, so any encoding is read without its mark and its zero bytes.
  std::string text(bytes);
  std::erase(text, '\0');
  text.erase(0, text.find_first_not_of("\xEF\xBB\xBF\xFF\xFE"));
  std::istringstream lines(text);
  const char ending = text.contains('\n') ? '\n' : '\r';
  std::string line;
  for (int number = 1; std::getline(lines, line, ending); ++number)
    reader.take(lower_case(without_margins(std::string_view(line).substr(0, line.find_first_of("!\r\x1A")))), number);
  return reader.finish();
}

}  // namespace waveport::domain
