#pragma once

#include <cstddef>
#include <string_view>

/// Every fixed limit on a request. docs/limits.md lists them under the same names.
namespace waveport::limits {

struct Limit {
  std::string_view name;
  std::size_t most;

  /// Throws LimitExceeded, naming the limit, if `count` of `what` is too many. `advice` says what to relax.
  void check(double count, std::string_view what, std::string_view advice = {}) const;
};

inline constexpr Limit kDocumentBytes{"max_document_bytes", 1 << 20};
inline constexpr Limit kMeshBytes{"max_mesh_bytes", 60 << 20};
inline constexpr Limit kCadBytes{"max_cad_bytes", 32 << 20};
inline constexpr Limit kTableBytes{"max_table_bytes", 4 << 20};
inline constexpr Limit kCadFaces{"max_cad_faces", 5'000};
inline constexpr Limit kMeshCells{"max_mesh_cells", 3'000'000};
inline constexpr Limit kRequestBytes{"max_request_bytes", 64 << 20};
inline constexpr Limit kResultBytes{"max_result_bytes", 256 << 20};
inline constexpr Limit kBatchItems{"max_batch_items", 10'000};
inline constexpr Limit kMapPoints{"max_map_points", 200'000};
inline constexpr Limit kPowerPoints{"max_power_points", 200'000};
inline constexpr Limit kFieldPoints{"max_field_points", 3'000'000};
inline constexpr Limit kTrackValues{"max_track_values", 1'000};
inline constexpr Limit kDesignTerms{"max_design_terms", 16};
inline constexpr Limit kNesting{"max_nesting", 32};
inline constexpr Limit kDocumentValues{"max_document_values", 100'000};
inline constexpr Limit kExpressionBytes{"max_expression_bytes", 4'000};
inline constexpr Limit kEnds{"max_ends", 64};
inline constexpr Limit kParts{"max_parts", 256};
inline constexpr Limit kSources{"max_sources", 64};
inline constexpr Limit kProbes{"max_probes", 10'000};
inline constexpr Limit kNearProbes{"max_near_probes", 200};
inline constexpr Limit kDirections{"max_directions", 20'000};
inline constexpr Limit kObservedValues{"max_observed_values", 10'000'000};
inline constexpr Limit kSpaceWavelengths{"max_space_wavelengths", 60};
inline constexpr Limit kSides{"max_sides", 5'000};
inline constexpr Limit kPoints{"max_points", 1'000'000'000};
inline constexpr Limit kDerivatives{"max_derivatives", 40};
inline constexpr Limit kThresholdIndex{"max_threshold_index", 100};
inline constexpr Limit kSheets{"max_sheets", 64};
inline constexpr Limit kChannels{"max_channels", 600};
inline constexpr Limit kHarmonics{"max_harmonics", 1'600};
inline constexpr Limit kEigenpairs{"max_eigenpairs", 2'000};
inline constexpr Limit kSearchHeight{"max_search_height", 400};
inline constexpr Limit kSkinCells{"max_skin_cells", 2'500};
inline constexpr Limit kLawTerms{"max_law_terms", 400};
inline constexpr Limit kBasisVectors{"max_basis_vectors", 1'600};
inline constexpr Limit kUnknowns{"max_unknowns", 2'000'000};
inline constexpr Limit kSolidRefinement{"max_solid_refinement", 300'000};
inline constexpr Limit kElementOrder{"max_element_order", 14};

}  // namespace waveport::limits
