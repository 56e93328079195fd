#pragma once

#include "core/document/text/csv.h"

/// What the columns of a CSV file hold.
namespace waveport::domain {

/// The last word of a column's name that is among `known`, in lower case; empty if there is none. A known word of four
/// letters or more may begin a longer one.
[[nodiscard]] std::string last_word_among(const std::string& name, const std::vector<std::string_view>& known);

/// Leaves out columns of words, and a first one that only counts the rows if `least` are left without it.
[[nodiscard]] std::vector<int> columns_of_numbers(const Csv& csv, int least);

/// The cells of one of the `columns` that are used, as a domain file has numbers. Each keeps its unit, after a space.
/// Throws InvalidInput, with the line.
[[nodiscard]] std::vector<std::string> plain_cells(const Csv& csv, int column, const std::vector<int>& columns);

}  // namespace waveport::domain
