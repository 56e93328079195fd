#pragma once

#include "core/resonance/search.h"
#include "waveport/v1/scattering.pb.h"

/// Between the API's messages and the core's values. Reading checks, and names the field at fault.
namespace waveport::server {

[[nodiscard]] scattering::ThresholdSet read_thresholds(const v1::ThresholdSet& set, std::string_view field);
[[nodiscard]] std::vector<scattering::ThresholdSet> read_sheets(
    const google::protobuf::RepeatedPtrField<v1::ThresholdSet>& sheets);
[[nodiscard]] resonance::Box read_region(const v1::Region& region);
[[nodiscard]] resonance::Box read_interval(double low, double high);
/// The least window that holds a region.
[[nodiscard]] scattering::Window window_of(const resonance::Box& region);
void check_range(const v1::Range& range, std::string_view field);

[[nodiscard]] int depth_of(const std::vector<scattering::ThresholdSet>& sets);
void write(Complex value, v1::Complex& out);
void write(const resonance::Box& region, v1::Region& out);
void write(const scattering::Model& model, const scattering::Channel& channel, v1::Channel& out);
void write(const scattering::Model& model, const resonance::Zero& zero, v1::Resonance& out);
void write(const resonance::Doubt& doubt, v1::Doubt& out);

/// Those up to `limit`, in the file's units.
[[nodiscard]] std::vector<double> thresholds_up_to(const scattering::Model& model, double limit);

}  // namespace waveport::server
