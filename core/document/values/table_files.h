#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/document/domain.h"
#include "core/document/text/document.h"

namespace waveport::domain {

/// The columns that a reader wants of a file.
struct WantedColumns {
  std::string_view what;  ///< For messages, such as "x and y".
  /// For each column, the words by which a header names it. A word of four letters or more may begin a longer one.
  std::vector<std::vector<std::string_view>> words;
  int least = 2;  ///< The columns after so many may be absent.
};

/// Columns of a file, as if the document had listed them.
struct FileRows {
  Node rows;                       ///< Their lines are the file's. A number keeps any unit that stood in its cell.
  std::vector<std::string> names;  ///< What the header calls each column.

  /// The last word of a column's name that is among `words`, in lower case; empty if there is none.
  [[nodiscard]] std::string word_in_name(int column, const std::vector<std::string_view>& words) const;
  /// Puts `unit` after each number of a column that has none.
  void give_unit(int column, const std::string& unit);
};

/// Reads the CSV files that one document names as `{file, columns}`, and keeps them within the limit on their bytes.
class TableFiles {
 public:
  explicit TableFiles(const Attachments& attachments) : attachments_(attachments) {}

  /// Passes the rows to `use`. An error that names a line, from there too, is given the file's name.
  void read(const Node& node, const WantedColumns& wanted, const std::function<void(FileRows&)>& use);

 private:
  const Attachments& attachments_;
  double bytes_ = 0;
};

}  // namespace waveport::domain
