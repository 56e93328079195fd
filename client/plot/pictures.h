#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/plot/axes.h"
#include "client/plot/chart.h"
#include "waveport/v1/queries.pb.h"

/// Each function gives a chart, or the bytes of a picture.
namespace waveport::plot {

[[nodiscard]] Chart sweep_chart(const v1::SweepPlan& plan, const std::vector<v1::Block>& blocks);
[[nodiscard]] Chart power_chart(const v1::PowerRequest& request, const v1::PowerReply& reply);
[[nodiscard]] Chart objectives_chart(const v1::DesignRequest& request, const v1::DesignReply& reply);
/// Nothing if there are too many probes for curves, or only one point.
[[nodiscard]] std::optional<Chart> probe_chart(const v1::ProbeRequest& request, const v1::ProbeReply& reply);

[[nodiscard]] std::string probe_map(const v1::ProbeRequest& request, const v1::ProbeReply& reply, bool png);
/// Polar for a few points, and otherwise a map over the points and the directions.
[[nodiscard]] std::string pattern_picture(const v1::PatternRequest& request, const v1::PatternReply& reply, bool png);

/// The value of a point of a reply, as it was asked for.
[[nodiscard]] double place_of(const auto& point) {
  return point.has_frequency() ? point.frequency() : point.has_k() ? point.k() : point.lam().re();
}

[[nodiscard]] inline std::string variable_name(v1::Variable variable) {
  return variable == v1::VARIABLE_K ? "k" : variable == v1::VARIABLE_FREQUENCY ? "frequency (Hz)" : "λ";
}

// In the plane of λ.
[[nodiscard]] std::string zeros_picture(const v1::Query& query, const v1::Answer& answer, bool png);
[[nodiscard]] std::string map_picture(const v1::MapReply& map, bool png);
[[nodiscard]] std::string track_picture(const v1::TrackRequest& request, const v1::TrackReply& reply, bool png);
[[nodiscard]] std::string track_animation(const v1::TrackRequest& request, const v1::TrackReply& reply);

// In space.
[[nodiscard]] std::string show_picture(const v1::ShowReply& reply, bool png);
[[nodiscard]] std::string system_picture(const v1::ShownSystem& system, bool png);
[[nodiscard]] std::string domain_picture(const v1::Drawing& drawing, bool png);
[[nodiscard]] std::string field_picture(const v1::FieldReply& field, bool png);

/// A solid is seen obliquely.
void include(Bounds& bounds, const v1::Drawing& drawing);
void draw(Canvas& canvas, Axes& axes, const v1::Drawing& drawing);

}  // namespace waveport::plot
