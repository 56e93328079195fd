#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace waveport::domain {

/// The block of numbers in a text file, as labs and spreadsheets save one. Commas, semicolons, tabs, bars or spaces
/// part its cells. Titles, comments, blank lines and a footer are left out.
struct Csv {
  struct Row {
    int line;
    std::vector<std::string> cells;  ///< As they were written, without quotes. There is one for each name.
  };

  char separator = ',';
  std::vector<std::string> names;  ///< Of each column, with its entry in a row of units. Empty without a header.
  std::vector<Row> rows;
};

/// Whether some lines of the file are rows of numbers. Throws InvalidInput if it is no text.
[[nodiscard]] bool has_rows_of_numbers(std::string_view bytes);

/// Throws InvalidInput, with the file's own line, for a line within the block that does not fit it.
[[nodiscard]] Csv read_csv(std::string_view bytes);

}  // namespace waveport::domain
