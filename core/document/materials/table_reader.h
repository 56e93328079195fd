#pragma once

#include "core/common/numbers.h"
#include "core/document/domain.h"
#include "core/document/values/table_files.h"
#include "core/document/values/values.h"

namespace waveport::domain {

/// What a table holds after its frequencies.
enum class Tabulated { kCoefficient, kImpedance, kResistance, kReactance };

struct TableLaw {
  Formula formula;
  bool has_pairs = false;      ///< Whether some value is given as two real numbers.
  bool has_j = false;          ///< Whether some value is written with the engineers' j.
  bool is_in_pascals = false;  ///< Whether a file's header gives the values in Pa s/m.
};

/// Reads rows that each start with a frequency as a law, and adds their range to the domain's frequency_ranges. `rows`
/// is a list of them, or names a CSV file.
[[nodiscard]] TableLaw read_table(const Node& rows, Tabulated what, Values& values, TableFiles& files, Domain& domain);

}  // namespace waveport::domain
