#include "storage/codec/response_codec.h"

#include "core/common/errors.h"
#include "core/scattering/r_matrix/r_matrix.h"
#include "core/scattering/reduced_basis/reduced_basis.h"
#include "storage/codec/loads_codec.h"

namespace waveport::storage {
namespace {

using scattering::ReducedBasis;
using scattering::RMatrix;

void append(const auto& matrix, google::protobuf::RepeatedField<double>& out) {
  out.Add(matrix.data(), matrix.data() + matrix.size());
}

void write(const RMatrix& data, stored::Discretisation& out) {
  append(data.poles, *out.mutable_poles());
  append(data.traces, *out.mutable_traces());
  append(data.constant, *out.mutable_constant());
  for (const scattering::ThresholdState& state : data.threshold_states) {
    stored::ThresholdState& entry = *out.add_threshold_states();
    entry.set_pole(state.pole);
    entry.set_channel(state.channel);
  }
}

void write(const ReducedBasis& data, stored::Projection& out) {
  for (const ReducedBasis::Term& term : data.laws) {
    stored::Projection::Term& entry = *out.add_laws();
    entry.set_factor(term.factor.text());
    entry.set_part(term.part);
  }
  for (const ReducedBasis::Sector& sector : data.sectors) {
    stored::Projection::Sector& entry = *out.add_sectors();
    entry.set_size(sector.system.size());
    entry.set_load_count(static_cast<int>(sector.system.loads.cols()));
    entry.set_copy_count(count(sector.copies));
    append(sector.system.terms, *entry.mutable_terms());
    append(sector.system.loads, *entry.mutable_loads());
    for (const Eigen::MatrixXd& copy : sector.copies) append(copy, *entry.mutable_copies());
  }
}

std::shared_ptr<RMatrix> read_r_matrix(const stored::Discretisation& in, int channels) {
  RMatrix data;
  const int poles = in.poles_size();
  const int constants = in.constant().empty() ? 0 : channels;
  if (poles + constants == 0 || in.traces_size() != std::int64_t{poles} * channels ||
      in.constant_size() != std::int64_t{constants} * constants)
    return nullptr;
  data.poles = Eigen::Map<const Eigen::VectorXd>(in.poles().data(), poles);
  data.traces = Eigen::Map<const RMatrix::Traces>(in.traces().data(), poles, channels);
  data.constant = Eigen::Map<const Eigen::MatrixXd>(in.constant().data(), constants, constants);
  for (const stored::ThresholdState& state : in.threshold_states()) {
    if (state.pole() < 0 || state.pole() >= poles || state.channel() < 0 || state.channel() >= in.channels_size())
      return nullptr;
    data.threshold_states.push_back({state.pole(), state.channel()});
  }
  if (!data.poles.allFinite() || !data.traces.allFinite() || !data.constant.allFinite()) return nullptr;
  return std::make_shared<RMatrix>(std::move(data));
}

std::optional<ReducedBasis::Sector> read_sector(const stored::Projection::Sector& in, std::int64_t terms,
                                                std::int64_t channels) {
  using View = Eigen::Map<const Eigen::MatrixXd>;
  const std::int64_t size = in.size();
  const std::int64_t loads = in.load_count();
  if (size < 0 || size > in.terms_size() || loads < 0 || loads > channels || in.copy_count() < 1 || in.copy_count() > 2)
    return std::nullopt;
  const std::int64_t entries = size * (size + 1) / 2;
  if (in.terms_size() % terms != 0 || in.terms_size() / terms != entries || in.loads_size() != size * loads ||
      in.copies_size() != in.copy_count() * loads * channels)
    return std::nullopt;
  ReducedBasis::Sector sector{{View(in.terms().data(), entries, terms), View(in.loads().data(), size, loads)}};
  for (int copy = 0; copy < in.copy_count(); ++copy)
    sector.copies.emplace_back(View(in.copies().data() + copy * loads * channels, loads, channels));
  return sector.system.terms.allFinite() && sector.system.loads.allFinite() ? std::optional(std::move(sector))
                                                                            : std::nullopt;
}

std::shared_ptr<ReducedBasis> read_reduced_basis(const stored::Projection& in, int channels, int parts) {
  auto data = std::make_shared<ReducedBasis>();
  data->parts = parts;
  for (const stored::Projection::Term& term : in.laws()) {
    if (term.part() >= parts || (term.part() < 0 && term.factor() != "0")) return nullptr;
    try {
      data->laws.push_back({law::Formula(term.factor()), term.part()});
    } catch (const InvalidInput&) {
      return nullptr;
    }
  }
  for (const stored::Projection::Sector& entry : in.sectors()) {
    std::optional<ReducedBasis::Sector> sector = read_sector(entry, ReducedBasis::kFirstLaw + in.laws_size(), channels);
    if (!sector) return nullptr;
    data->sectors.push_back(std::move(*sector));
  }
  return data;
}

}  // namespace

void write_response(const scattering::Response& response, stored::Discretisation& out) {
  const auto* r_matrix = dynamic_cast<const RMatrix*>(&response);
  r_matrix != nullptr ? write(*r_matrix, out)
                      : write(dynamic_cast<const ReducedBasis&>(response), *out.mutable_projection());
  write_loads(response, out);
  out.set_margin(response.margin);
}

std::shared_ptr<scattering::Response> read_response(const stored::Discretisation& in, const stored::Model& model) {
  std::shared_ptr<scattering::Response> data;
  if (in.has_projection()) {
    data = read_reduced_basis(in.projection(), count_loads(in), model.parts_size());
  } else {
    data = read_r_matrix(in, count_loads(in));
  }
  if (!data || !read_loads(in, model, *data)) return nullptr;
  data->margin = in.margin();
  return data;
}

}  // namespace waveport::storage
