#pragma once

#include "core/scattering/sweep.h"
#include "core/studies/resonances/search.h"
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
/// The values of λ that the request names, by λ itself, by k or by the frequency.
[[nodiscard]] resonance::Box read_interval(const v1::EigenvaluesRequest& request, std::optional<double> wave_speed);
void check_range(const v1::Range& range, std::string_view field);

/// Those of a parameter.
[[nodiscard]] std::vector<double> read_values(const v1::Range& range);

/// A channel by its end, from 0, and its mode, from 1.
struct Port {
  int end, mode;
};
[[nodiscard]] Port read_port(const v1::Port& port, const std::vector<std::string>& ends);
[[nodiscard]] int depth_of(const std::vector<scattering::ThresholdSet>& sets);
/// The sheet and the block of a request, with the defaults that SMatrixRequest states. `thresholds` may be null.
[[nodiscard]] scattering::SweepQuery read_sweep(const v1::ThresholdSet& sheet, const v1::ThresholdSet* thresholds);
[[nodiscard]] int depth_of(const scattering::SweepQuery& query);

void write(Complex value, v1::Complex& out);
void write(const resonance::Box& region, v1::Region& out);
void write(const scattering::Model& model, const scattering::Channel& channel, v1::Channel& out);
void write(const scattering::Model& model, const resonance::Zero& zero, v1::Resonance& out);
void write(const resonance::Doubt& doubt, v1::Doubt& out);
/// Adds the frequency and its error to an eigenvalue that has its λ and error, if there is a wave speed.
void add_frequency(std::optional<double> wave_speed, v1::Eigenvalue& out);

/// Those up to `limit`, in the file's units.
[[nodiscard]] std::vector<double> thresholds_up_to(const scattering::Model& model, double limit);

}  // namespace waveport::server
