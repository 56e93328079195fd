#pragma once

#include "core/document/domain.h"
#include "core/document/values/values.h"

namespace waveport::domain {

/// The value of a `cad` key. What the user should know of the file is added to `warnings`.
[[nodiscard]] Cad read_cad_shape(const Node& node, CadChoice::Role role, const CadFiles& files, Values& values,
                                 std::vector<std::string>& warnings);

/// Makes the surfaces of the STEP files in the body and the obstacles into thin obstacles. They go first, so that a
/// drawn plate can give one of them another wall.
void add_cad_surfaces(Domain& domain);

/// The STEP file that is all of the body; null if there is none.
[[nodiscard]] const CadFile* sole_cad_file(const Domain& domain);

/// Says so if the hollow of a wall has more openings than the domain has ends; otherwise empty.
[[nodiscard]] std::string closed_openings_warning(const Domain& domain);

/// Whether any of its shapes is from a STEP file.
[[nodiscard]] bool has_cad(const Domain& domain);

/// A text that differs for any two choices.
[[nodiscard]] std::string key_of(const CadChoice& choice);

}  // namespace waveport::domain
